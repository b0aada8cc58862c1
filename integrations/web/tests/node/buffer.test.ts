import assert from 'node:assert/strict';
import { test } from 'node:test';
import { DepthBuffer, Occluder, Visibility, init, type View } from 'masked-occlusion';
import { Matrix4, WebGLCoordinateSystem, WebGPUCoordinateSystem } from 'three';
import { BEFORE, BEHIND, CUBE, OUTSIDE, VIEW, WALL, at } from '../support/wall.js';

await init();
const { Visible, Occluded, ViewCulled } = Visibility;

function bufferWithWall(view: View = VIEW): DepthBuffer {
  const buffer = new DepthBuffer(64, 64);
  buffer.setView(view);
  buffer.drawMesh(WALL);
  return buffer;
}

test('a wall hides boxes and spheres, singly and in batches', () => {
  const buffer = bufferWithWall();
  const answers = [Visible, Occluded, ViewCulled];
  assert.deepEqual([BEFORE, BEHIND, OUTSIDE].map((matrix) => buffer.testBox(CUBE, matrix)), answers);
  const depths = [-5, -20, 20, NaN];
  const boxes = new Float32Array(depths.flatMap((z) => [-1, -1, z - 1, 1, 1, z + 1]));
  assert.deepEqual([...buffer.testBoxes(boxes)], [...answers, Visible]);
  const spheres = new Float32Array(depths.flatMap((z) => [0, 0, z, 1]));
  assert.deepEqual([...buffer.testSpheres(spheres)], [...answers, Visible]);
});

test('meshes and occluders are drawn by their matrix and their back face', () => {
  const buffer = new DepthBuffer(64, 64);
  const sides = [[undefined, Occluded], ['none', Occluded], ['counter-clockwise', Visible]] as const;
  for (const [backface, answer] of sides) {
    const mesh = { ...WALL, backface };
    for (const [matrix, expected] of [[undefined, answer], [at(8, 0, 0), Visible]] as const) {
      buffer.setView(VIEW);
      buffer.drawMesh(mesh, matrix);
      assert.equal(buffer.testBox(CUBE, BEHIND), expected);
      buffer.setView(VIEW);
      buffer.drawOccluder(Occluder.bake(mesh), matrix);
      assert.equal(buffer.testBox(CUBE, BEHIND), expected);
    }
  }
});

test('indices may have any width, or be left out', () => {
  const positions = new Float32Array([-9, -9, -10, 9, -9, -10, 0, 9, -10]);
  for (const indices of [Uint8Array.of(0, 1, 2), Uint16Array.of(0, 1, 2), Uint32Array.of(0, 1, 2), undefined]) {
    const { triangleCount, bounds } = Occluder.bake({ positions, indices });
    assert.deepEqual([triangleCount, Array.from(bounds)], [1, [-9, -9, -10, 9, 9, -10]]);
  }
});

test('each depth range puts the near plane where the projection does', () => {
  const flipZ = new Matrix4().makeScale(1, 1, -1);
  for (const [near, answer] of [[9, Occluded], [11, Visible]]) {
    const frustum = [-near, near, near, -near, near, 100] as const;
    const webGl = new Matrix4().makePerspective(...frustum, WebGLCoordinateSystem);
    for (const [depthRange, { elements }] of [
      ['-1..1', webGl],
      ['0..1', new Matrix4().makePerspective(...frustum, WebGPUCoordinateSystem)],
      ['1..0', new Matrix4().makePerspective(...frustum, WebGLCoordinateSystem, true)],
      ['1..-1', webGl.clone().premultiply(flipZ)],
    ] as const) {
      assert.equal(bufferWithWall({ ...VIEW, projection: elements, depthRange }).testBox(CUBE, BEHIND), answer);
    }
  }
});

test("a screen that is not the buffer's grows queries, and so does padding", () => {
  const nearTheEdge = [9, 0, -20, 9.9, 1, -20];
  const buffer = bufferWithWall();
  for (const screen of [{ size: [128, 128] }, { jitter: 0.5 }, { multisampled: true }] as const) {
    buffer.setScreen({});
    assert.equal(buffer.testBox(nearTheEdge), Occluded);
    buffer.setScreen(screen);
    assert.equal(buffer.testBox(nearTheEdge), Visible);
  }
  assert.equal(bufferWithWall({ ...VIEW, padding: 0.5 }).testBox(nearTheEdge), Visible);
});

test('depths are read from the top row, and resizing clears them', () => {
  const buffer = new DepthBuffer(64, 32);
  buffer.setView(VIEW);
  buffer.drawMesh(WALL, at(0, 5, 0));
  const depths = buffer.readDepth();
  assert.ok(depths[8 * 64 + 32] <= 0.1 && depths[8 * 64 + 32] > 0.099);
  assert.equal(depths[24 * 64 + 32], 0);
  buffer.resize(40, 50);
  assert.deepEqual([buffer.width, buffer.height, buffer.readDepth()], [40, 50, new Float32Array(2000)]);
});
