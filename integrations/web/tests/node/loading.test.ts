import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { test } from 'node:test';
import { DepthBuffer, Occluder, Scene, init, readBakedFile } from 'masked-occlusion';
import { WALL } from '../support/wall.js';

test('nothing works before init, which can be tried again after a failure and then loads once', async () => {
  const uses = [() => new DepthBuffer(8, 8), () => new Scene(), () => Occluder.bake(WALL)];
  for (const use of [...uses, () => readBakedFile(new Uint8Array())]) assert.throws(use, /await init\(\) first/);
  await assert.rejects(init(new Uint8Array(8)), /cannot load its module: CompileError/);

  await init(await readFile(new URL(import.meta.resolve('masked-occlusion/module.wasm'))));
  const buffer = new DepthBuffer(8, 8);
  await init(new Uint8Array(8));
  assert.equal(buffer.backend, 'simd128');
});
