/** The whole city, with shadows, traffic and a moving camera. */

import { Occluder } from 'masked-occlusion';
import { OcclusionCuller } from 'masked-occlusion/three';
import * as THREE from 'three';
import { buildCity, fetchCity } from '../../demo/city.js';
import { World } from '../../demo/world.js';
import { RawBuffer, RawOccluder, RawScene } from '../../wasm/bindings.js';
import { afterwards, assert, assertEqual, test } from './cases.js';
import { differingPixels, sharedRenderer, takePicture } from './pictures.js';

const [WIDTH, HEIGHT] = [640, 360];
const VIEWS = 12;

const progressAt = (view: number, views: number) => (view + 0.3) / views;

async function openCity({ isInstanced = false, antialias = false } = {}) {
  const world = new World(buildCity(await fetchCity(), { isInstanced }));
  const renderer = sharedRenderer(antialias ? { antialias } : {}, WIDTH, HEIGHT);
  const culler = await OcclusionCuller.create(renderer, world.scene, world.camera);
  afterwards(() => {
    culler.dispose();
    world.dispose();
  });
  world.setAspect(WIDTH / HEIGHT);
  const meshes = world.level.root.children.filter((child): child is THREE.Mesh => child instanceof THREE.Mesh);
  const goTo = (progress: number) => {
    world.level.walk(world.camera, progress);
    world.moveSun();
  };
  const shoot = (isCulled: boolean) => takePicture(renderer, culler, isCulled);
  const listed = () => new Set(renderer.renderLists.get(world.scene, 0).opaque.map(({ object }) => object));
  return { world, culler, meshes, goTo, shoot, listed };
}

function driveCars(meshes: THREE.Mesh[]): void {
  const [matrix, step] = [new THREE.Matrix4(), new THREE.Matrix4().makeTranslation(1.5, 0, 0)];
  for (const mesh of meshes.filter(({ geometry }) => geometry.name === 'car')) {
    if (mesh instanceof THREE.InstancedMesh) {
      for (let i = 0; i < mesh.count; i++) {
        mesh.getMatrixAt(i, matrix);
        mesh.setMatrixAt(i, matrix.multiply(step));
      }
      mesh.instanceMatrix.needsUpdate = true;
    } else {
      mesh.translateX(1.5);
    }
  }
}

for (const [name, views, counted, options] of [
  ['meshes', VIEWS, 'draws', {}],
  ['instances', 5, 'triangles', { isInstanced: true }],
] as const) {
  test(`a city of ${name} has the same pixels and shadows, with under a quarter of the ${counted}`, async () => {
    const { meshes, goTo, shoot } = await openCity(options);
    const sums = { culled: 0, plain: 0 };
    let worst = 0;
    for (let view = 0; view < views; view++) {
      goTo(progressAt(view, views));
      driveCars(meshes);
      const [culled, plain] = [shoot(true), shoot(false)];
      assert(new Set(plain.pixels).size > 30, `view ${view} should be a picture of something`);
      assertEqual(differingPixels(culled, plain), 0, `pixels that culling changed in view ${view}`);
      assertEqual(culled.shadowDraws, plain.shadowDraws, 'draws into the shadow map');
      assert(culled[counted] < plain[counted] / 4, `view ${view} has ${culled[counted]} of ${plain[counted]}`);
      sums.culled += culled[counted];
      sums.plain += plain[counted];
      worst = Math.max(worst, culled[counted] / plain[counted]);
    }
    return `${sums.culled} of ${sums.plain} ${counted} in ${views} views; ${(100 * worst).toFixed(1)}% in the worst`;
  });
}

// When it multisamples, Chromium's software GPU gives some sliver triangles depths that are far too near. A hidden
// object then shows in a pixel of the picture that is not culled. So here a ray cast judges each pixel that differs.
test('an antialiased city loses nothing that a ray through any of its samples would meet', async () => {
  const { world, meshes, goTo, shoot, listed } = await openCity({ antialias: true });
  const [views, rays] = [5, new THREE.Raycaster()];
  let differing = 0;
  for (let view = 0; view < views; view++) {
    goTo(progressAt(view, views));
    const [plain, culled, drawn] = [shoot(false), shoot(true), listed()];
    assert(culled.draws < plain.draws / 4, `view ${view} has ${culled.draws} of ${plain.draws} draws`);
    culled.pixels.forEach((colour, i) => {
      if (colour === plain.pixels[i]) return;
      assert(++differing <= 10, 'too many pixels differ');
      // The samples are among the centres of a 4×4 grid.
      for (let cell = 0; cell < 16; cell++) {
        const x = (i % WIDTH) + ((cell % 4) + 0.5) / 4;
        const y = Math.floor(i / WIDTH) + (Math.floor(cell / 4) + 0.5) / 4;
        rays.setFromCamera(new THREE.Vector2((2 * x) / WIDTH - 1, (2 * y) / HEIGHT - 1), world.camera);
        const nearest = rays.intersectObjects(meshes).at(0);
        assert(!nearest || drawn.has(nearest.object), `what shows at ${x}, ${y} in view ${view} was culled`);
      }
    });
  }
  return `pixels that differ, of ${views * WIDTH * HEIGHT}: ${differing}`;
});

/** Goes through the views of the first test until the two pictures differ. */
function findDifference(goTo: (progress: number) => void, changedPixels: () => number): string {
  for (let view = 0; view < VIEWS; view++) {
    goTo(progressAt(view, VIEWS));
    const changed = changedPixels();
    if (changed > 0) return `${changed} pixels differ in view ${view}`;
  }
  throw new Error('the pictures should differ in some view');
}

test('the comparison fails if occluders are 5% too wide', async () => {
  const { culler, meshes, goTo, shoot } = await openCity();
  const swollen = new Map<THREE.BufferGeometry, Occluder>();
  for (const mesh of meshes.filter(({ name }) => name === 'Building')) {
    const positions = () => mesh.geometry.toNonIndexed().scale(1.05, 1, 1.05).attributes.position.array as Float32Array;
    const occluder = swollen.get(mesh.geometry) ?? Occluder.bake({ positions: positions() });
    swollen.set(mesh.geometry, occluder);
    culler.configure(mesh, { occluder });
  }
  return findDifference(goTo, () => differingPixels(shoot(true), shoot(false)));
});

test('the comparison fails if culled objects lose their shadows', async () => {
  const { meshes, goTo, shoot, listed } = await openCity();
  return findDifference(goTo, () => {
    for (const mesh of meshes) mesh.castShadow = true;
    const [plain, inFrustum] = [shoot(false), listed()];
    shoot(true);
    const drawn = listed();
    for (const mesh of meshes) mesh.castShadow = drawn.has(mesh) || !inFrustum.has(mesh);
    return differingPixels(shoot(true), plain);
  });
});

test('a frame calls into WebAssembly once, or twice if anything has changed', async () => {
  const { meshes, goTo, shoot } = await openCity();
  goTo(0);
  shoot(true);
  const calls: string[] = [];
  for (const methods of [RawBuffer, RawOccluder, RawScene].flatMap((type): object[] => [type, type.prototype])) {
    for (const [name, { value }] of Object.entries<{ value?: unknown }>(Object.getOwnPropertyDescriptors(methods))) {
      if (typeof value !== 'function' || name === 'constructor') continue;
      const method = value as (...parameters: unknown[]) => unknown;
      Reflect.set(methods, name, function (this: unknown, ...parameters: unknown[]): unknown {
        calls.push(name);
        return method.apply(this, parameters);
      });
      afterwards(() => Reflect.set(methods, name, value));
    }
  }
  shoot(true);
  assertEqual(calls.splice(0), ['cull'], 'calls while nothing moves');
  for (const mesh of meshes) mesh.position.y += 0.1;
  goTo(0.5);
  shoot(true);
  assertEqual(calls, ['apply', 'cull'], 'calls when everything moves and the camera jumps');
});
