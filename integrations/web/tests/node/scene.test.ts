import assert from 'node:assert/strict';
import { test } from 'node:test';
import { DepthBuffer, Occluder, Scene, Visibility, init, type Matrix } from 'masked-occlusion';
import { MathUtils } from 'three';
import { BEFORE, BEHIND, CUBE, OUTSIDE, VIEW, WALL, at } from '../support/wall.js';

await init();
const buffer = new DepthBuffer(64, 64);
const occluder = Occluder.bake(WALL);

test('a pass gives the visible ids, every answer, and counts', () => {
  const scene = new Scene();
  scene.add({ occluder });
  const [before] = [BEFORE, BEHIND, OUTSIDE].map((matrix) => scene.add({ bounds: CUBE, matrix }));
  assert.deepEqual([...scene.cull(VIEW, buffer)], [before]);
  scene.add({ bounds: CUBE });
  const { Untested, Visible, Occluded, ViewCulled } = Visibility;
  assert.deepEqual([...scene.answers()], [Untested, Visible, Occluded, ViewCulled, Untested]);
  const drawn = { occludersDrawn: 1, trianglesDrawn: 2, isOverBudget: false };
  assert.deepEqual(scene.statistics, { visible: 1, outside: 1, occluded: 1, ...drawn });
  assert.equal(buffer.testBox(CUBE, BEHIND), Occluded);
});

test('each kind of change shows in the next pass', () => {
  const scene = new Scene();
  const [wall, cube] = [scene.add({ occluder }), scene.add({ bounds: CUBE, matrix: BEHIND })];
  const changes = [
    () => scene.setMatrix(cube, BEFORE),
    () => scene.setMatrix(cube, BEHIND),
    () => scene.setBounds(cube, [-1, -1, -1, 20, 1, 1]),
    () => scene.setBounds(cube, CUBE),
    () => scene.setOccluder(wall, undefined),
    () => scene.setOccluder(wall, occluder),
    () => scene.remove(wall),
  ];
  const visibleAfter = (change: () => void) => (change(), scene.cull(VIEW, buffer).length);
  assert.deepEqual(changes.map(visibleAfter), [1, 0, 1, 0, 1, 0, 1]);
  assert.equal(scene.size, 1);
});

test('options leave occluders out', () => {
  const scene = new Scene();
  scene.add({ occluder });
  const cube = scene.add({ bounds: CUBE, matrix: BEHIND });
  assert.equal(scene.cull(VIEW, buffer, { minOccluderSize: 60 }).length, 1);
  assert.equal(scene.cull(VIEW, buffer, { triangleBudget: 1 }).length, 1);
  assert.ok(scene.statistics.isOverBudget);
  scene.setMatrix(cube, BEFORE);
  for (const answersOnly of [false, true]) {
    scene.cull(VIEW, buffer, { answersOnly });
    assert.equal(scene.statistics.trianglesDrawn, answersOnly ? 0 : 2);
  }
});

test('ids stay right through more random changes than the queue holds', () => {
  const scene = new Scene();
  scene.add({ occluder });
  const matrices = new Map<number, Matrix>();
  MathUtils.seededRandom(1);
  for (let change = 0; change < 150_000; change++) {
    const id = Math.floor(MathUtils.seededRandom() * 3000);
    const matrix = MathUtils.seededRandom() < 0.5 ? BEFORE : BEHIND;
    if (!matrices.has(id)) {
      matrices.set(scene.add({ bounds: CUBE, matrix }), matrix);
    } else if (change % 3 === 0) {
      scene.remove(id);
      matrices.delete(id);
    } else {
      scene.setMatrix(id, matrix);
      matrices.set(id, matrix);
    }
  }
  const expected = Uint32Array.from([...matrices].filter(([, matrix]) => matrix === BEFORE), ([id]) => id);
  assert.ok(expected.length > 500);
  assert.deepEqual(scene.cull(VIEW, buffer).sort(), expected.sort());
});

test('an instance keeps an occluder that is disposed of while the change is still queued', () => {
  const [scene, shortLived] = [new Scene(), Occluder.bake(WALL)];
  scene.add({ occluder: shortLived });
  scene.add({ bounds: CUBE, matrix: BEHIND });
  shortLived.dispose();
  Occluder.bake({ positions: new Float32Array() });
  assert.equal(scene.cull(VIEW, buffer).length, 0);
  assert.equal(scene.cull(VIEW, buffer).length, 0);
});

test('positions keep their 64 bits, and bounds are rounded outward', () => {
  const scene = new Scene();
  scene.add({ occluder, matrix: at(0, 0, 1e12) });
  scene.add({ bounds: CUBE, matrix: at(0, 0, 1e12 - 20) });
  assert.equal(scene.cull({ ...VIEW, worldToView: at(0, 0, -1e12) }, buffer).length, 0);
  assert.equal(scene.statistics.occluded, 1);

  // 32-bit floats are 8 apart here, and the nearest to either side of this box is behind the wall.
  buffer.setView(VIEW);
  buffer.drawMesh(WALL);
  assert.equal(buffer.testBox([-1, -1, 1e8, 1, 1, 1e8 + 3], at(0, 0, -1e8 - 12)), Visibility.Visible);
});
