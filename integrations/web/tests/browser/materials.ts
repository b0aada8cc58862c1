/** What must never hide others, and what must never be culled. */

import * as THREE from 'three';
import { afterwards, assert, assertEqual, test } from './cases.js';
import { Stage, cube, morphed, shiftInShader, skinned } from './stage.js';

function whiteTexture(): THREE.Texture {
  const texture = new THREE.DataTexture(new Uint8Array([255, 255, 255, 255]), 1, 1);
  texture.needsUpdate = true;
  return texture;
}

const cutBefore = (z: number) => [new THREE.Plane(new THREE.Vector3(0, 0, -1), z)];
const setOn = (name: 'wall' | 'target', values: THREE.MeshBasicMaterialParameters) => (stage: Stage) => {
  stage[name].material.setValues(values);
  stage[name].material.needsUpdate = true;
};

const WALLS: Record<string, (stage: Stage) => unknown> = {
  transparent: setOn('wall', { transparent: true, opacity: 0.5 }),
  'blended additively': setOn('wall', { blending: THREE.AdditiveBlending }),
  'alpha-tested': setOn('wall', { alphaTest: 0.5, opacity: 0.4 }),
  'alpha-hashed': setOn('wall', { alphaHash: true, opacity: 0.4 }),
  'drawn with alpha to coverage': setOn('wall', { alphaToCoverage: true, opacity: 0.4 }),
  'a wireframe': setOn('wall', { wireframe: true }),
  'not writing depth': setOn('wall', { depthWrite: false }),
  'not testing depth': setOn('wall', { depthTest: false }),
  'not writing colour': setOn('wall', { colorWrite: false }),
  stencilled: setOn('wall', { stencilWrite: true, stencilFunc: THREE.NeverStencilFunc }),
  'offset in depth': setOn('wall', { polygonOffset: true, polygonOffsetUnits: 1e7 }),
  'of an invisible material': setOn('wall', { visible: false }),
  transmissive: ({ wall }) => (wall.material = new THREE.MeshPhysicalMaterial({ transmission: 1, roughness: 0 })),
  'clipped by its material': ({ wall, renderer }) => {
    renderer.localClippingEnabled = true;
    wall.material.clippingPlanes = cutBefore(-1);
  },
  'clipped by the renderer': ({ renderer }) => (renderer.clippingPlanes = cutBefore(-1)),
  displaced: ({ wall }) => {
    wall.material = new THREE.MeshNormalMaterial({ displacementMap: whiteTexture(), displacementScale: -20 });
  },
  skinned: (stage) => (stage.replace(stage.wall, skinned(stage.wall)).skeleton.bones[0].position.x = 5),
  morphed: (stage) => stage.replace(stage.wall, morphed(stage.wall, 5)),
  'moved by onBeforeCompile': ({ wall }) => shiftInShader(wall.material, 5),
  'drawn by a ShaderMaterial': ({ wall }) => {
    wall.material = new THREE.ShaderMaterial({ fragmentShader: 'void main() { gl_FragColor = vec4(1.0); discard; }' });
  },
  'moved by onBeforeRender': ({ wall }) => (wall.onBeforeRender = () => void wall.matrixWorld.makeTranslation(5, 0, 0)),
  'a background, after which the depths are cleared': ({ wall, scene, renderer }) => {
    const clearer = cube('blue', 4, 4, 0);
    clearer.onBeforeRender = () => renderer.clearDepth();
    [wall.renderOrder, clearer.renderOrder] = [-2, -1];
    scene.add(clearer);
  },
  'drawn by a see-through override material': ({ scene }) => {
    scene.overrideMaterial = new THREE.MeshBasicMaterial({ transparent: true, opacity: 0.5, depthWrite: false });
  },
};

for (const [name, change] of Object.entries(WALLS)) {
  test(`a wall hides nothing once it is ${name}`, async () => {
    const stage = await Stage.create();
    change(stage);
    stage.expectDrawn();
  });
}

/** Each may return the object that takes the target's place. */
const TARGETS: Record<string, (stage: Stage) => unknown> = {
  'not testing depth': setOn('target', { depthTest: false }),
  'drawn only where it is hidden': setOn('target', { depthFunc: THREE.GreaterDepth, depthWrite: false }),
  'writing the stencil': setOn('target', { stencilWrite: true, stencilZFail: THREE.IncrementStencilOp }),
  'offset in depth': setOn('target', { polygonOffset: true, polygonOffsetUnits: -1e7 }),
  displaced: ({ target }) => {
    target.material = new THREE.MeshNormalMaterial({ displacementMap: whiteTexture(), displacementScale: 6 });
  },
  skinned: (stage) => {
    const mesh = stage.replace(stage.target, skinned(stage.target));
    mesh.skeleton.bones[0].position.x = 6;
    return mesh;
  },
  morphed: (stage) => stage.replace(stage.target, morphed(stage.target, 6)),
  'moved by onBeforeCompile': ({ target }) => shiftInShader(target.material, 6),
  'an overlay': ({ target }) => (target.renderOrder = 1),
  'in a group that is an overlay': ({ target, scene }) => {
    scene.add(Object.assign(new THREE.Group(), { renderOrder: 1 }).add(target));
  },
  'a cloud of large points': (stage) => {
    return stage.replace(stage.target, new THREE.Points(stage.target.geometry, new THREE.PointsMaterial({ size: 20 })));
  },
  'a sprite': (stage) => stage.replace(stage.target, new THREE.Sprite()),
  'a BatchedMesh': (stage) => {
    const batch = new THREE.BatchedMesh(1, 100, 100, stage.target.material);
    const instance = batch.addInstance(batch.addGeometry(stage.target.geometry));
    return stage.replace(stage.target, batch.setMatrixAt(instance, new THREE.Matrix4().makeTranslation(6, 0, 0)));
  },
};

for (const [name, change] of Object.entries(TARGETS)) {
  test(`an object behind a wall is drawn once it is ${name}`, async () => {
    const stage = await Stage.create();
    const replacement = change(stage);
    stage.expectDrawn(replacement instanceof THREE.Object3D ? (replacement as THREE.Object3D) : stage.target);
  });
}

test('transparent, alpha-tested and transmissive objects are culled', async () => {
  const stage = await Stage.create();
  for (const parameters of [{ transparent: true }, { alphaTest: 0.5 }, { transmission: 1 }]) {
    stage.target.material = new THREE.MeshPhysicalMaterial(parameters);
    stage.expectCulled();
  }
});

test('nothing is culled while a material can write farther depths', async () => {
  const stage = await Stage.create();
  const portal = cube('blue', 0, 0, -30);
  portal.scale.setScalar(8);
  portal.material.depthFunc = THREE.AlwaysDepth;
  stage.target.material.transparent = true;
  stage.scene.add(portal);
  stage.expectDrawn();
  assert(stage.statistics?.skipped?.includes('depthFunc'), 'the statistics should say why');
});

test('nothing is culled while a mask may be drawn between an object and its occluder', async () => {
  const stage = await Stage.create();
  const mask = cube('blue', 0, 0, 5);
  mask.material.colorWrite = false;
  // three.js draws older materials first.
  stage.wall.material = stage.wall.material.clone();
  stage.scene.add(mask);
  stage.expectDrawn();
  mask.renderOrder = -1;
  stage.expectCulled();
});

test("nothing hides once every material's shader is patched", async () => {
  const stage = await Stage.create();
  const stock = Object.getOwnPropertyDescriptors(THREE.Material.prototype);
  afterwards(() => Object.defineProperties(THREE.Material.prototype, stock));
  THREE.Material.prototype.onBeforeCompile = (shader) => {
    const curved = '#include <project_vertex>\ngl_Position.x += 0.5 * mvPosition.z * (mvPosition.z + 10.0) / 5.0;';
    shader.vertexShader = shader.vertexShader.replace('#include <project_vertex>', curved);
  };
  stage.wall.material.needsUpdate = stage.target.material.needsUpdate = true;
  stage.expectDrawn();
});

test('a one-sided wall that is flattened by its parent hides nothing', async () => {
  const stage = await Stage.create();
  const parent = new THREE.Group().add(stage.wall);
  parent.scale.z = 0;
  stage.scene.add(parent);
  for (let turn = 0; turn < 0.5; turn += 0.05) {
    stage.wall.rotation.set(0.1, turn, 0);
    parent.rotation.set(turn, 0.2, 0);
    stage.expectDrawn();
  }
});

test('a wall hides only with the sides that are drawn, also when it is mirrored', async () => {
  const stage = await Stage.create();
  for (const scale of [1, -1]) {
    for (const isTurned of [false, true]) {
      for (const side of [THREE.FrontSide, THREE.BackSide, THREE.DoubleSide]) {
        stage.wall.scale.x = scale;
        stage.wall.rotation.y = isTurned ? Math.PI : 0;
        stage.wall.material.side = side;
        if (side === THREE.DoubleSide || (side === THREE.BackSide) === isTurned) stage.expectCulled();
        else stage.expectDrawn();
      }
    }
  }
});

test('each group of a mesh with several materials hides, and is culled, by itself', async () => {
  const stage = await Stage.create();
  const halves = new THREE.PlaneGeometry(6, 6, 2, 1);
  halves.addGroup(0, 6, 0);
  halves.addGroup(6, 6, 1);
  const glass = new THREE.MeshBasicMaterial({ transparent: true, opacity: 0.5 });
  const wall = stage.replace(stage.wall, new THREE.Mesh(halves, [stage.wall.material, glass]));
  stage.target.position.x = -2;
  stage.expectCulled();
  stage.target.position.x = 2;
  stage.expectDrawn();

  // The face toward -x stays behind the wall, and the others reach out past it.
  wall.material[1] = stage.wall.material;
  const bar = new THREE.Mesh(new THREE.BoxGeometry(5, 1, 1).translate(2, 0, 0), Array(6).fill(stage.target.material));
  stage.replace(stage.target, bar);
  assertEqual(stage.compare().drawn.filter((object) => object === bar).length, 5, 'faces drawn');
});
