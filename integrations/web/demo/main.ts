/** The demo page. It walks the city or a dropped glTF file. */

import { OcclusionCuller } from 'masked-occlusion/three';
import * as THREE from 'three';
import { buildCity, fetchCity } from './city.js';
import { Controls } from './controls.js';
import { countDraws } from './count-draws.js';
import { paintDepth } from './depth-picture.js';
import { loadGltf } from './gltf.js';
import type { Level } from './level.js';
import { World } from './world.js';

const SECONDS_PER_LAP = 90;
const METRES_PER_SECOND = 20;
/** Reading the depths back takes longer than culling does. */
const MILLISECONDS_PER_READOUT = 100;

function element<T extends HTMLElement>(id: string, type: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${id}`);
  return found;
}

const canvas = element('view', HTMLCanvasElement);
const depth = element('depth', HTMLCanvasElement);
const culling = element('culling', HTMLInputElement);
const walking = element('walking', HTMLInputElement);
const instancing = element('instancing', HTMLInputElement);
const showDepth = element('show-depth', HTMLInputElement);
const picker = element('file', HTMLInputElement);
const write = (id: string, text: string) => (element(id, HTMLElement).textContent = text);

const renderer = new THREE.WebGLRenderer({ canvas, antialias: true });
renderer.shadowMap.enabled = true;
const controls = new Controls(canvas);
let shown: { world: World; culler: OcclusionCuller } | undefined;
let [progress, lastFrame, lastReadout] = [0.04, 0, 0];

async function show(level: Level): Promise<void> {
  const world = new World(level);
  const culler = await OcclusionCuller.create(renderer, world.scene, world.camera);
  shown?.culler.dispose();
  shown?.world.dispose();
  shown = { world, culler };
  level.walk(world.camera, progress);
}

function open(level: Promise<Level>): void {
  write('message', 'Loading…');
  level.then(show).then(
    () => write('message', ''),
    (error: unknown) => write('message', `Cannot load that: ${error instanceof Error ? error.message : String(error)}`),
  );
}

function drawFrame(now: number): void {
  const seconds = Math.min((now - lastFrame) / 1000, 0.1);
  lastFrame = now;
  if (!shown) return;
  const { world, culler } = shown;
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.floor(side * devicePixelRatio));
  if (width !== canvas.width || height !== canvas.height) renderer.setSize(width, height, false);
  world.setAspect(width / height);

  if (controls.steer(world.camera, seconds * METRES_PER_SECOND * world.level.scale)) walking.checked = false;
  if (walking.checked) world.level.walk(world.camera, (progress += seconds / SECONDS_PER_LAP));
  world.moveSun();
  culler.enabled = culling.checked;
  const counts = countDraws(renderer, world.scene, world.camera);

  if (now - lastReadout < MILLISECONDS_PER_READOUT) return;
  lastReadout = now;
  write('draws', counts.draws.toLocaleString('en'));
  write('triangles', counts.triangles.toLocaleString('en'));
  write('shadow-draws', counts.shadowDraws.toLocaleString('en'));
  write('culled-draws', culler.statistics.culledDraws.toLocaleString('en'));
  write('culled-instances', culler.statistics.culledInstances.toLocaleString('en'));
  write('culler-time', `${culler.statistics.milliseconds.toFixed(1)} ms`);
  write('render-time', `${counts.milliseconds.toFixed(1)} ms`);
  depth.hidden = !showDepth.checked || culler.statistics.skipped !== undefined;
  if (!depth.hidden) paintDepth(depth, culler.buffer, 4 * world.camera.near, world.camera.far);
}

const city = fetchCity();
const openCity = () => open(city.then((description) => buildCity(description, { isInstanced: instancing.checked })));
instancing.addEventListener('change', openCity);
picker.addEventListener('change', () => open(loadGltf(Array.from(picker.files ?? []))));
addEventListener('dragover', (event) => event.preventDefault());
addEventListener('drop', (event) => {
  event.preventDefault();
  open(loadGltf(Array.from(event.dataTransfer?.files ?? [])));
});
openCity();
renderer.setAnimationLoop(drawFrame);
