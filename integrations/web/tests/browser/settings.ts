/** The culler's options, and the settings of single objects. */

import { Occluder, readBakedFile, writeBakedFile } from 'masked-occlusion';
import { OcclusionCuller } from 'masked-occlusion/three';
import * as THREE from 'three';
import { assert, assertEqual, assertThrows, test } from './cases.js';
import { Stage, shiftInShader, skinned } from './stage.js';

function square(side: number, backface: 'none' | 'clockwise' = 'clockwise'): Occluder {
  const positions = new THREE.PlaneGeometry(side, side).toNonIndexed().attributes.position.array as Float32Array;
  return Occluder.bake({ positions, backface });
}

test('an object can be kept from being culled, or from hiding others', async () => {
  const stage = await Stage.create();
  for (const [object, settings] of [[stage.target, { cull: false }], [stage.wall, { occluder: false }]] as const) {
    stage.culler.configure(object, settings);
    stage.expectDrawn();
    stage.culler.configure(object, {});
    stage.expectCulled();
  }
  stage.culler.configure(stage.wall, { cull: false });
  stage.expectCulled();
});

test('a skinned mesh is culled by the bounds that it is given, which may change', async () => {
  const stage = await Stage.create();
  const mesh = stage.replace(stage.target, skinned(stage.target));
  const bounds = new THREE.Box3().expandByPoint(new THREE.Vector3()).expandByScalar(0.5);
  stage.culler.configure(mesh, { bounds });
  stage.expectCulled(mesh);
  mesh.skeleton.bones[0].position.x = 6;
  bounds.max.x = 6.5;
  stage.expectDrawn(mesh);
  bounds.makeEmpty();
  stage.expectDrawn(mesh);
});

test("an occluder from a baked file takes the place of a mesh's own, while it suits the material", async () => {
  const stage = await Stage.create({ maxOccluderTriangles: 2 });
  stage.wall.geometry = new THREE.PlaneGeometry(6, 6, 2, 2);
  stage.expectDrawn();
  const [occluder, twoSided] = readBakedFile(writeBakedFile([square(5), square(5, 'none')])).occluders;
  stage.culler.configure(stage.wall, { occluder: twoSided });
  stage.expectDrawn();
  stage.culler.configure(stage.wall, { occluder });
  stage.expectCulled();
  stage.wall.material.transparent = true;
  stage.expectDrawn();
  stage.wall.material.transparent = false;
  stage.expectCulled();
  occluder.dispose();
  stage.expectDrawn();
});

test('a trusted shader hides others and is culled', async () => {
  const stage = await Stage.create({ trustShader: (material) => material.name === 'trusted' });
  for (const { material } of [stage.wall, stage.target]) {
    shiftInShader(material, 0);
    stage.expectDrawn();
    material.name = 'trusted';
    stage.expectCulled();
  }
});

test('padding keeps what is just behind a wall', async () => {
  const stage = await Stage.create({ padding: 0.2 });
  stage.target.position.z = -0.6;
  stage.expectDrawn();
});

test('minOccluderSize and triangleBudget leave occluders out', async () => {
  for (const options of [{ minOccluderSize: 60 }, { triangleBudget: 2 }]) {
    const stage = await Stage.create(options);
    stage.wall.geometry = new THREE.PlaneGeometry(4, 4, 2, 2);
    stage.expectDrawn();
  }
});

test('bufferScale sizes the buffer', async () => {
  const { culler } = await Stage.create({ bufferScale: 0.5, minOccluderSize: 0 });
  assertEqual([culler.buffer.width, culler.buffer.height], [64, 64], "the buffer's size");
});

test('with simplify, a dense solid hides with less than its own outline', async () => {
  const covered = [];
  for (const simplify of [false, true]) {
    const stage = await Stage.create({ simplify });
    stage.renderer.setSize(512, 512);
    stage.wall.geometry = new THREE.IcosahedronGeometry(4, 15);
    stage.expectCulled();
    covered.push(stage.culler.buffer.readDepth().filter((depth) => depth > 0).length);
  }
  assert(covered[1] < covered[0], `${covered[1]} pixels should be fewer than ${covered[0]}`);
});

test('baking is spread over frames', async () => {
  const stage = await Stage.create();
  const dense = new THREE.Mesh(new THREE.PlaneGeometry(1, 1, 80, 80)).translateY(5);
  stage.wall.geometry = stage.wall.geometry.clone();
  stage.scene.add(dense, stage.wall);
  stage.expectDrawn();
  stage.expectCulled();
});

test('bad arguments are named', async () => {
  const { renderer, scene, camera, culler, wall } = await Stage.create();
  const create = (options: unknown) => () => OcclusionCuller.create(renderer, scene, camera, options as never);
  await assertThrows(() => OcclusionCuller.create(scene as never, scene, camera), /renderer must be a WebGLRenderer/);
  await assertThrows(() => OcclusionCuller.create(renderer, null as never, camera), /scene must be a Scene.* is null/);
  await assertThrows(() => OcclusionCuller.create(renderer, camera, scene as never), /camera must be a Camera/);
  await assertThrows(create({ bufferScale: 0 }), /bufferScale must be from 0.0625 to 4, but is 0/);
  await assertThrows(create({ triangleBudget: -1 }), /triangleBudget must be from 0/);
  await assertThrows(create({ trustShader: true }), /trustShader must be a function/);
  await assertThrows(() => culler.configure(wall, { bounds: [0, 1] as never }), /bounds must be a Box3/);
  await assertThrows(() => culler.configure(wall, { occluder: wall as never }), /occluder must be an Occluder/);
});
