/** The culler follows the scene as it changes. */

import * as THREE from 'three';
import { assert, assertEqual, test } from './cases.js';
import { differingPixels } from './pictures.js';
import { Stage, cube } from './stage.js';

/** Each uncovers the target, and returns what covers it again. */
const UNCOVERINGS: Record<string, (stage: Stage) => () => unknown> = {
  'the target moves': ({ target }) => {
    target.position.x = 6;
    return () => (target.position.x = 0);
  },
  'the wall moves': ({ wall }) => {
    wall.position.x = 4;
    return () => (wall.position.x = 0);
  },
  'the wall leaves the frustum': ({ wall }) => {
    wall.position.x = 400;
    return () => (wall.position.x = 0);
  },
  'the wall shrinks to nothing': ({ wall }) => {
    wall.scale.setScalar(0);
    return () => wall.scale.setScalar(1);
  },
  "the wall's parent turns": ({ wall, scene }) => {
    const hinge = new THREE.Group().add(wall).rotateY(Math.PI / 2);
    scene.add(hinge);
    return () => (hinge.rotation.y = 0);
  },
  'the wall is removed': ({ wall, scene }) => {
    scene.remove(wall);
    return () => scene.add(wall);
  },
  'the wall is invisible': ({ wall }) => {
    wall.visible = false;
    return () => (wall.visible = true);
  },
  "the wall's parent is invisible": ({ wall, scene }) => {
    const parent = Object.assign(new THREE.Group(), { visible: false }).add(wall);
    scene.add(parent);
    return () => (parent.visible = true);
  },
  'the wall is on a layer that the camera does not see': ({ wall, camera }) => {
    wall.layers.set(3);
    return () => camera.layers.enable(3);
  },
  'the wall gets another geometry': ({ wall }) => {
    wall.geometry = new THREE.RingGeometry(2, 3);
    return () => (wall.geometry = new THREE.CircleGeometry(3));
  },
  'an LOD shows a level with a hole': ({ wall, scene, camera }) => {
    scene.add(new THREE.LOD().addLevel(new THREE.Mesh(new THREE.RingGeometry(2, 3)), 0).addLevel(wall, 12));
    return () => (camera.position.z = 13);
  },
  "the target's vertices move": ({ target }) => {
    target.geometry.translate(6, 0, 0);
    return () => target.geometry.translate(-6, 0, 0);
  },
  "the wall's matrix holds a NaN": ({ wall }) => {
    wall.position.x = NaN;
    return () => (wall.position.x = 0);
  },
  "the wall's matrix is projective": ({ wall }) => {
    wall.matrixAutoUpdate = false;
    wall.matrix.elements[15] = 50;
    return () => (wall.matrixAutoUpdate = true);
  },
  'the near plane passes the wall': ({ camera }) => {
    camera.position.z = 0.4;
    return () => (camera.position.z = 0.6);
  },
};

for (const [name, uncover] of Object.entries(UNCOVERINGS)) {
  test(`the target is drawn while ${name}, and culled again after`, async () => {
    const stage = await Stage.create();
    const cover = uncover(stage);
    stage.expectDrawn();
    cover();
    stage.expectCulled();
  });
}

const RESHAPINGS: Record<string, (geometry: THREE.BufferGeometry) => () => unknown> = {
  vertices: (geometry) => {
    geometry.translate(4, 0, 0);
    return () => geometry.translate(-4, 0, 0);
  },
  'position attribute': (geometry) => {
    const { position } = geometry.attributes;
    geometry.setAttribute('position', geometry.clone().translate(4, 0, 0).attributes.position);
    return () => geometry.setAttribute('position', position);
  },
  indices: ({ index }) => {
    assert(index, 'a plane has indices');
    const turnRound = () => {
      index.array.reverse();
      index.needsUpdate = true;
    };
    turnRound();
    return turnRound;
  },
  'draw range': (geometry) => {
    geometry.setDrawRange(0, 3);
    return () => geometry.setDrawRange(0, Infinity);
  },
};

for (const [name, reshape] of Object.entries(RESHAPINGS)) {
  test(`a change to a wall's ${name} holds at once, and the wall is baked again once it rests`, async () => {
    const stage = await Stage.create();
    const restore = reshape(stage.wall.geometry);
    stage.expectDrawn();
    stage.settle();
    stage.expectDrawn();
    restore();
    stage.expectDrawn();
    stage.settle();
    stage.expectCulled();
  });
}

test('an object that is added is culled or drawn in its first frame', async () => {
  const stage = await Stage.create();
  const [hidden, shown] = [cube('blue', 1, 1, -3), cube('green', 1, 1, 3)];
  stage.scene.add(hidden, shown);
  const { drawn } = stage.compare();
  assertEqual([drawn.includes(hidden), drawn.includes(shown)], [false, true], 'which are drawn');
});

test('the child of a culled object is drawn if it shows', async () => {
  const stage = await Stage.create();
  const child = cube('green', 6, 0, 0);
  stage.target.add(child);
  stage.expectCulled();
  stage.expectDrawn(child);
});

test('interleaved, quantized and unindexed positions are read', async () => {
  const stage = await Stage.create();
  const corners = new THREE.PlaneGeometry(2, 2).toNonIndexed().attributes.position.array;
  const words = Int16Array.from({ length: 30 }, (_, i) => (i % 5 < 2 ? 99 : 32767 * corners[i - 2 * Math.ceil(i / 5)]));
  const data = new THREE.InterleavedBuffer(words, 5);
  const position = new THREE.InterleavedBufferAttribute(data, 3, 2, true);
  stage.wall.geometry = new THREE.BufferGeometry().setAttribute('position', position);
  stage.wall.scale.setScalar(3);
  stage.expectCulled();
  stage.target.position.x = 6;
  stage.expectDrawn();

  stage.target.position.x = 0;
  words.fill(0);
  data.needsUpdate = true;
  stage.expectDrawn();
});

test('a geometry that drops its array after the upload is left alone', async () => {
  const stage = await Stage.create();
  const geometry = new THREE.BoxGeometry();
  const position = geometry.attributes.position as THREE.BufferAttribute;
  position.onUpload(() => Object.assign(position, { array: null }));
  stage.target.geometry = geometry;
  stage.expectDrawn();
});

test('a scene far from the origin is culled', async () => {
  const stage = await Stage.create();
  stage.scene.position.x = stage.camera.position.x = 1e9;
  stage.expectCulled();
  stage.target.position.x = 4.5;
  stage.expectDrawn();
});

for (const [name, makeLight] of Object.entries({
  directional: () => new THREE.DirectionalLight('white', 3),
  point: () => new THREE.PointLight('white', 200),
})) {
  test(`a culled object casts its shadow from a ${name} light`, async () => {
    const stage = await Stage.create();
    const light = makeLight();
    const screen = new THREE.Mesh(new THREE.PlaneGeometry(60, 60), new THREE.MeshLambertMaterial());
    light.position.set(-3, 0, -2);
    if ('target' in light) light.target = stage.target;
    screen.position.z = -14;
    light.castShadow = stage.target.castShadow = screen.receiveShadow = true;
    stage.scene.add(light, screen);
    stage.expectCulled();
    const withShadow = stage.compare().culled;
    stage.target.castShadow = false;
    assert(differingPixels(withShadow, stage.compare().culled) > 10, 'the shadow should be in the picture');
  });
}
