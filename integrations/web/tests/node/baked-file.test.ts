import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { DepthBuffer, Occluder, init, readBakedFile, writeBakedFile } from 'masked-occlusion';
import { IcosahedronGeometry } from 'three';
import { BEFORE, VIEW, WALL } from '../support/wall.js';

await init();
const ball = { positions: new IcosahedronGeometry(2, 12).attributes.position.array as Float32Array };

function depthsOf(occluder: Occluder): Float32Array {
  const buffer = new DepthBuffer(256, 256);
  buffer.setView(VIEW);
  buffer.drawOccluder(occluder, BEFORE);
  return buffer.readDepth();
}

test('occluders and metadata come back from a file as they went in', () => {
  const occluders = [Occluder.bake({ ...WALL, backface: 'none' }), Occluder.simplify(ball, { tolerance: 2 })];
  const bytes = writeBakedFile(occluders, 'wall, ball');
  const file = readBakedFile(bytes.slice().buffer);
  assert.equal(new TextDecoder().decode(file.metadata), 'wall, ball');
  assert.deepEqual(file.occluders.map(({ backface }) => backface), ['none', 'clockwise']);
  assert.deepEqual(file.occluders.map(depthsOf), occluders.map(depthsOf));
  assert.deepEqual(writeBakedFile(file.occluders, file.metadata), bytes);
});

test("a file of the Rust library's is read, and written back to the same bytes", () => {
  const bytes = new Uint8Array(readFileSync(new URL('../../../../../tests/data/version-1.mocbake', import.meta.url)));
  const { occluders, metadata } = readBakedFile(bytes);
  assert.deepEqual(occluders.map(({ triangleCount }) => triangleCount), [1080, 288, 1152, 1152, 0, 72]);
  assert.deepEqual(writeBakedFile(occluders, metadata), bytes);
});

test('a simplified occluder covers less than its mesh, but still most of it', () => {
  const [whole, simplified] = [Occluder.bake(ball), Occluder.simplify(ball)].map(depthsOf);
  assert.ok(simplified.every((depth, i) => depth === 0 || whole[i] > 0));
  const [before, after] = [whole, simplified].map((depths) => depths.filter((depth) => depth > 0).length);
  assert.ok(after < before && after > 0.75 * before, `${after} of ${before} pixels`);
});

test('a file that is cut off or altered anywhere is refused', () => {
  const bytes = writeBakedFile([Occluder.bake(WALL)]);
  for (let i = 0; i < bytes.length; i++) {
    assert.throws(() => readBakedFile(bytes.subarray(0, i)), /^Error: the baked file cannot be read: /);
    assert.throws(() => readBakedFile(bytes.with(i, bytes[i] ^ 1)), /^Error: the baked file cannot be read: /);
  }
  assert.throws(() => readBakedFile(bytes.subarray(0, 40)), /cut off/);
});
