/** The half of the benchmark that runs in the browser. */

import { DepthBuffer, Occluder, Scene } from 'masked-occlusion';
import { OcclusionCuller } from 'masked-occlusion/three';
import * as THREE from 'three';
import { buildCity, fetchCity } from '../demo/city.js';
import { countDraws } from '../demo/count-draws.js';
import { World } from '../demo/world.js';

const [WIDTH, HEIGHT] = [1920, 1080];
const OBJECTS = 10_000;
const VIEWS = 6;
/** The adapter's default, which the bare pass gets too. */
const MIN_OCCLUDER_SIZE = 32;

export interface Workload {
  readonly isInstanced?: boolean;
  readonly hasShadows?: boolean;
  /** With `cut`, the camera comes from the opposite side of the lap in each frame. */
  readonly motion?: 'walk' | 'cut' | 'everything';
  readonly isFromAbove?: boolean;
  /** Only buildings hide others. That makes the pass faster, but not the syncing. */
  readonly hasFewOccluders?: boolean;
}

const ZEROS = { barePass: 0, adapter: 0, renderWithout: 0, renderWith: 0, drawsWithout: 0, drawsWith: 0 };

/** Times are in milliseconds. Each is the mean over the views of the best round. */
export type Figures = typeof ZEROS;

export async function measure(workload: Workload, rounds: number): Promise<Figures> {
  const whole = await fetchCity();
  const city = { ...whole, instances: whole.instances.slice(0, OBJECTS) };
  if (city.instances.length < OBJECTS) throw new Error(`the city has only ${city.instances.length} objects`);
  const world = new World(buildCity(city, { isInstanced: workload.isInstanced ?? false }));
  const { scene, camera, level } = world;
  world.setAspect(WIDTH / HEIGHT);

  const renderer = new THREE.WebGLRenderer();
  renderer.setSize(WIDTH, HEIGHT);
  renderer.shadowMap.enabled = workload.hasShadows ?? false;
  // Only the CPU's time counts here, and filling pixels in software would take most of the run.
  renderer.setScissor(0, 0, 1, 1);
  renderer.setScissorTest(true);
  const gl = renderer.getContext();
  const culler = await OcclusionCuller.create(renderer, scene, camera);

  const bare = new Scene();
  const buffer = new DepthBuffer(WIDTH, HEIGHT);
  buffer.setScreen({ multisampled: true });
  const occluders = city.meshes.map(({ positions, indices }) =>
    Occluder.bake({ positions: new Float32Array(positions), indices: new Uint16Array(indices) }),
  );
  city.instances.forEach(({ mesh, matrix, kind }, i) => {
    const hides = kind === 'Building' || !workload.hasFewOccluders;
    bare.add({ bounds: occluders[mesh].bounds, occluder: hides ? occluders[mesh] : undefined, matrix });
    if (!hides) culler.configure(level.root.children[i], { occluder: false });
  });

  const goTo = (progress: number) => {
    level.walk(camera, progress);
    if (workload.isFromAbove) {
      camera.position.sub(camera.getWorldDirection(new THREE.Vector3()).multiplyScalar(800)).setY(250);
      camera.lookAt(0, 0, 0);
    }
    world.moveSun();
  };
  const render = (isCulled: boolean) => {
    culler.enabled = isCulled;
    const counts = countDraws(renderer, scene, camera);
    // Waits for the GPU's process, which would otherwise compete with the next measurement.
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
    return counts;
  };
  const runRound = (progress: number, round: number): Figures => {
    if (workload.motion === 'walk' || workload.motion === 'cut') {
      // A lap takes 90 s, at 60 frames a second.
      goTo(progress + (workload.motion === 'cut' ? 0.5 : 1 / 5400));
      render(true);
    } else if (workload.motion === 'everything') {
      level.root.position.x = round % 2 ? 0.01 : 0;
    }
    goTo(progress);
    const [culled, adapter] = [render(true), culler.statistics.milliseconds];
    const plain = render(false);
    const view = { worldToView: camera.matrixWorldInverse.elements, projection: camera.projectionMatrix.elements };
    const start = performance.now();
    bare.cull(view, buffer, { minOccluderSize: MIN_OCCLUDER_SIZE });
    const barePass = performance.now() - start;
    const draws = { drawsWithout: plain.draws, drawsWith: culled.draws };
    return { barePass, adapter, renderWithout: plain.milliseconds, renderWith: culled.milliseconds, ...draws };
  };

  const means = { ...ZEROS };
  // The first lap gives the compilers time to optimise.
  for (let view = 0; view < VIEWS; view++) runRound(view / VIEWS, view);
  for (let view = 0; view < VIEWS; view++) {
    const results = Array.from({ length: rounds }, (_, round) => runRound((view + 0.3) / VIEWS, round));
    for (const name of Object.keys(means) as (keyof Figures)[]) {
      means[name] += Math.min(...results.map((result) => result[name])) / VIEWS;
    }
  }
  return means;
}
