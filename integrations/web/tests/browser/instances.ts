/** `InstancedMesh`. */

import * as THREE from 'three';
import { afterwards, assert, assertEqual, test } from './cases.js';
import { differingPixels } from './pictures.js';
import { Stage, shiftInShader } from './stage.js';

const at = (x: number, y = 0, z = 0) => new THREE.Matrix4().makeTranslation(x, y, z);

/** Replaces the target by four cubes of different colours. Numbers 0 and 2 are behind the wall. */
function addRow(stage: Stage): THREE.InstancedMesh<THREE.BufferGeometry, THREE.Material> {
  const row = new THREE.InstancedMesh(stage.target.geometry, new THREE.MeshBasicMaterial(), 4);
  [0, -6, 2, 6].forEach((x, i) => {
    row.setMatrixAt(i, at(x));
    row.setColorAt(i, new THREE.Color().setHSL(i / 4, 1, 0.5));
  });
  row.frustumCulled = false;
  return stage.replace(stage.target, row);
}

/** Goes by the triangles that three.js counted. */
function expectCubes(stage: Stage, count: number): void {
  assertEqual((stage.compare().culled.triangles - 2) / 12, count, 'cubes drawn');
}

test('only the instances that show are drawn, in their own colours, and the mesh is not changed', async () => {
  const stage = await Stage.create();
  const row = addRow(stage);
  const state = () => JSON.stringify([row.count, row.instanceMatrix.version, row.instanceMatrix, row.instanceColor]);
  const before = state();
  expectCubes(stage, 2);
  assertEqual([stage.statistics?.instances, stage.statistics?.culledInstances], [4, 2], 'the statistics');
  assertEqual(state(), before, 'the mesh');
});

test('changes to instances, their count, their colours and their mesh are followed', async () => {
  const stage = await Stage.create();
  const row = addRow(stage);
  const move = (i: number, matrix: THREE.Matrix4) => {
    row.setMatrixAt(i, matrix);
    row.instanceMatrix.needsUpdate = true;
  };
  expectCubes(stage, 2);
  move(1, at(-6, 2));
  expectCubes(stage, 2);
  move(0, at(0, 6));
  expectCubes(stage, 3);
  move(0, at(0, NaN));
  expectCubes(stage, 3);
  move(0, at(0));
  expectCubes(stage, 2);

  row.setColorAt(3, new THREE.Color('white'));
  assert(row.instanceColor, 'it has colours');
  row.instanceColor.needsUpdate = true;
  expectCubes(stage, 2);
  row.instanceColor = null;
  expectCubes(stage, 2);

  row.count = 3;
  expectCubes(stage, 1);
  row.count = 4;
  expectCubes(stage, 2);
  row.position.y = 6;
  expectCubes(stage, 4);
  row.position.set(0, 0, -40);
  stage.expectCulled(row);

  row.position.z = -5;
  const matrices = [0, -6, 2, 6, 7.5].flatMap((x) => at(x).elements);
  row.instanceMatrix = new THREE.InstancedBufferAttribute(new Float32Array(matrices), 16);
  row.count = 5;
  expectCubes(stage, 3);
});

test('a culled instance casts its shadow, and a shown one receives it', async () => {
  const stage = await Stage.create();
  const row = addRow(stage);
  const light = new THREE.DirectionalLight('white', 3);
  row.material = new THREE.MeshLambertMaterial();
  row.setMatrixAt(1, at(-6, 0, 0).scale(new THREE.Vector3(1, 3, 3)));
  light.position.set(10, 0, -5);
  light.target = row;
  row.setMatrixAt(3, at(6, 3));
  light.castShadow = row.castShadow = row.receiveShadow = true;
  stage.scene.add(light);
  expectCubes(stage, 2);
  const withShadow = stage.compare().culled;
  for (const i of [0, 2]) row.setMatrixAt(i, at(i, -3));
  row.instanceMatrix.needsUpdate = true;
  expectCubes(stage, 2);
  assert(differingPixels(withShadow, stage.compare().culled) > 5, 'the shadow should be in the picture');
});

test('instances hide others, unless they are mirrored and so drawn inside out', async () => {
  const stage = await Stage.create();
  const walls = stage.replace(stage.wall, new THREE.InstancedMesh(stage.wall.geometry, stage.wall.material, 1));
  stage.expectCulled();
  for (const x of [-1, 1]) {
    walls.setMatrixAt(0, new THREE.Matrix4().makeScale(x, 1, 1));
    walls.instanceMatrix.needsUpdate = true;
    if (x < 0) stage.expectDrawn();
    else stage.expectCulled();
  }
  walls.count = 0;
  stage.expectDrawn();
});

test('instances that a shader may tell apart are culled all together or not at all', async () => {
  const stage = await Stage.create({ trustShader: () => true });
  const row = addRow(stage);
  const colours = new THREE.InstancedBufferAttribute(new Float32Array([0, 0, 0, 1, 1, 1, 0, 0, 0, 1, 1, 1]), 3);
  row.geometry = row.geometry.clone().setAttribute('color', colours);
  row.material.vertexColors = true;
  expectCubes(stage, 4);

  row.geometry = stage.target.geometry;
  row.material = new THREE.MeshBasicMaterial();
  shiftInShader(row.material, 0);
  expectCubes(stage, 4);
  row.position.z = -40;
  stage.expectCulled(row);
});

test('a mesh with more than maxInstances is left alone', async () => {
  const stage = await Stage.create({ maxInstances: 3 });
  const row = addRow(stage);
  expectCubes(stage, 4);
  row.count = 3;
  expectCubes(stage, 1);
});

test('a render inside another, from the same camera, leaves the outer one its instances', async () => {
  const stage = await Stage.create();
  const { renderer, scene, camera, wall } = stage;
  addRow(stage);
  const inner = new THREE.WebGLRenderTarget(128, 128);
  const trigger = Object.assign(new THREE.Mesh(new THREE.BufferGeometry()), { renderOrder: -1, frustumCulled: false });
  trigger.onBeforeRender = () => {
    trigger.visible = false;
    wall.position.x = -3;
    renderer.setRenderTarget(inner);
    renderer.render(scene, camera);
    renderer.setRenderTarget(null);
    trigger.visible = true;
    wall.position.x = 0;
    wall.updateMatrixWorld();
  };
  afterwards(() => inner.dispose());
  scene.add(trigger);
  assert(stage.compare().culled.triangles < 4 * 12 + 4 * 12, 'instances should be culled');
});

test('the buffers for the shown instances are freed when their mesh leaves', async () => {
  const stage = await Stage.create();
  const row = addRow(stage);
  expectCubes(stage, 2);
  const gl = stage.renderer.getContext();
  let deleted = 0;
  const deleteBuffer = gl.deleteBuffer.bind(gl);
  gl.deleteBuffer = (buffer) => {
    deleted++;
    deleteBuffer(buffer);
  };
  afterwards(() => Reflect.deleteProperty(gl, 'deleteBuffer'));
  row.removeFromParent();
  expectCubes(stage, 0);
  assertEqual(deleted, 2, 'buffers deleted');
});
