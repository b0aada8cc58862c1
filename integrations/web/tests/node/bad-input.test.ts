/** Bad input throws an error that names the cause. It never traps, which could leave the module unusable. */

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { DepthBuffer, LIMITS, Occluder, Scene, init, readBakedFile, writeBakedFile } from 'masked-occlusion';
import { MathUtils } from 'three';
import { BEFORE, BEHIND, CUBE, VIEW, WALL, at } from '../support/wall.js';

await init();
const buffer = new DepthBuffer(64, 64);
const scene = new Scene();
const wall = scene.add({ occluder: Occluder.bake(WALL) });
const hidden = scene.add({ bounds: CUBE, matrix: BEHIND });
const shown = scene.add({ bounds: CUBE, matrix: BEFORE });

/** Gets a value past the compiler, as plain JavaScript would. */
const bad = (value: unknown) => value as never;

function disposed<T extends { dispose(): void }>(thing: T): T {
  thing.dispose();
  thing.dispose();
  return thing;
}

const MISTAKES: [RegExp, () => unknown][] = [
  [/width must be from 1 to 8192, but is -1/, () => new DepthBuffer(-1, 8)],
  [/height must be a whole number, but is 7.5/, () => new DepthBuffer(8, 7.5)],
  [/width must be a number, but is "8"/, () => buffer.resize(bad('8'), 8)],
  [/screen's height must be from 1 to 65536/, () => buffer.setScreen({ size: [8, 0] })],
  [/jitter must be .* a quarter of the screen/, () => buffer.setScreen({ size: [8, 8], jitter: 3 })],
  [/multisampled must be true or false, but is 4/, () => buffer.setScreen({ multisampled: bad(4) })],
  [/has no view yet/, () => new DepthBuffer(8, 8).testBox(CUBE)],
  [/view must be an object, but is undefined/, () => buffer.setView(bad(undefined))],
  [/projection must be an array of 16 numbers/, () => buffer.setView({ ...VIEW, projection: bad({}) })],
  [/the projection is singular/, () => scene.cull({ ...VIEW, projection: new Float32Array(16) }, buffer)],
  [/depth runs the other way/, () => scene.cull({ ...VIEW, depthRange: '1..0' }, buffer)],
  [/depthRange must be one of "-1..1"/, () => scene.cull({ ...VIEW, depthRange: bad('gl') }, buffer)],
  [/padding must be from 0/, () => scene.cull({ ...VIEW, padding: -1 }, buffer)],
  [/buffer must be a DepthBuffer, but is null/, () => scene.cull(VIEW, bad(null))],
  [/triangleBudget must be from 0/, () => scene.cull(VIEW, buffer, { triangleBudget: NaN })],
  [/length of boxes must be a multiple of 6, but is 7/, () => buffer.testBoxes(new Float32Array(7))],
  [/positions must be a Float32Array, but is Array/, () => Occluder.bake({ positions: bad([0, 0, 0]) })],
  [/indices must be a Uint8Array/, () => Occluder.bake({ ...WALL, indices: bad(new Int32Array(3)) })],
  [/has index 9, but there are 4 vertices/, () => Occluder.bake({ ...WALL, indices: Uint8Array.of(0, 1, 9) })],
  [/2 indices are not a whole number/, () => buffer.drawMesh({ ...WALL, indices: Uint8Array.of(0, 1) })],
  [/triangles must be from 0/, () => Occluder.bake({ ...WALL, indices: new Uint8Array(3 * LIMITS.triangles + 3) })],
  [/backface must be one of/, () => Occluder.bake({ ...WALL, backface: bad('front') })],
  [/tolerance must be from 0 to 1024/, () => Occluder.simplify(WALL, { tolerance: 2000 })],
  [/matrix must have 16 numbers, but has 6/, () => scene.setMatrix(hidden, CUBE)],
  [/matrix must hold no NaN/, () => scene.setMatrix(wall, at(NaN, 0, 0))],
  [/is it transposed/, () => scene.add({ matrix: VIEW.projection })],
  [/bounds\[1\] must be a number, but is null/, () => scene.add({ bounds: bad([0, null, 0, 1, 1, 1]) })],
  [/bounds must have the least/, () => scene.setBounds(hidden, [1, 1, 1, 0, 0, 0])],
  [/added without bounds/, () => scene.setBounds(wall, CUBE)],
  [/no instance 3: it was removed, or never added/, () => scene.remove(3)],
  [/no instance length/, () => scene.remove(bad('length'))],
  [/occluder must be an Occluder, but is Object/, () => scene.setOccluder(wall, bad(WALL))],
  [/occluder has been disposed of/, () => scene.add({ occluder: disposed(Occluder.bake(WALL)) })],
  [/buffer has been disposed of/, () => scene.cull(VIEW, disposed(new DepthBuffer(8, 8)))],
  [/scene has been disposed of/, () => disposed(new Scene()).add({})],
  [/bytes must be an ArrayBuffer or a Uint8Array/, () => readBakedFile(bad('level.mocbake'))],
  [/size of bytes must be from 0 to 67108864/, () => readBakedFile(new Uint8Array(LIMITS.fileBytes + 1))],
  [/occluders must be an array/, () => writeBakedFile(bad(Occluder.bake(WALL)))],
];

for (const [message, mistake] of MISTAKES) {
  test(`an error says ${message.source.replaceAll('\\', '')}, and nothing has changed`, () => {
    scene.cull(VIEW, buffer);
    assert.throws(mistake, message);
    assert.deepEqual([[...scene.cull(VIEW, buffer)], scene.size, buffer.width], [[shown], 3, 64]);
  });
}

test('no odd number traps, and a change that was accepted never fails later', () => {
  const odd = [0, -0, 1e-45, 1e-320, 1e-20, 1e9, 1e18, -1e18, 3e38, 1e300, Infinity, -Infinity, NaN];
  MathUtils.seededRandom(2);
  const spoil = (numbers: ArrayLike<number>) =>
    Array.from(numbers, (number) => {
      const pick = Math.floor(MathUtils.seededRandom() * 8 * odd.length);
      return pick < odd.length ? odd[pick] : number;
    });
  const outcomes = { accepted: 0, refused: 0 };
  const attempt = (call: () => unknown) => {
    try {
      call();
      outcomes.accepted++;
    } catch (error) {
      assert.ok(error instanceof Error && !(error instanceof WebAssembly.RuntimeError), String(error));
      outcomes.refused++;
    }
  };
  for (let round = 0; round < 3000; round++) {
    const mesh = { ...WALL, positions: new Float32Array(spoil(WALL.positions)) };
    const [odds, occluder] = [new Scene(), round % 2 ? Occluder.bake(mesh) : Occluder.simplify(mesh)];
    for (let i = 0; i < 4; i++) attempt(() => odds.add({ occluder, bounds: spoil(CUBE), matrix: spoil(BEHIND) }));
    odds.cull(VIEW, buffer);
    attempt(() => odds.cull({ worldToView: spoil(VIEW.worldToView), projection: spoil(VIEW.projection) }, buffer));
    attempt(() => buffer.drawMesh(mesh, spoil(BEFORE)));
    buffer.testSpheres(new Float32Array(spoil([0, 0, -20, 1])));
    odds.dispose();
  }
  assert.ok(outcomes.accepted > 3000 && outcomes.refused > 3000, JSON.stringify(outcomes));
});
