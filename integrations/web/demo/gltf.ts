import * as THREE from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import type { Level } from './level.js';

/** The diagonal at which a model gets the city's speeds and clip planes. */
const CITY_DIAGONAL = 300;

/** Loads a `.glb`, or a `.gltf` that comes with the files that it names. Nothing is fetched from elsewhere. */
export async function loadGltf(files: File[]): Promise<Level> {
  const main = files.find(({ name }) => /\.gl(b|tf)$/i.test(name));
  if (!main) throw new Error('there is no .glb or .gltf among the files');

  const urls = new Map(files.map((file) => [file.name, URL.createObjectURL(file)]));
  const manager = new THREE.LoadingManager().setURLModifier((url) => {
    if (/^(data|blob):/.test(url)) return url;
    const name = decodeURIComponent(url.slice(url.lastIndexOf('/') + 1));
    const dropped = urls.get(name);
    if (dropped === undefined) throw new Error(`${main.name} needs ${name}: drop both at once`);
    return dropped;
  });
  try {
    return toLevel((await new GLTFLoader(manager).parseAsync(await main.arrayBuffer(), '')).scene);
  } finally {
    for (const url of urls.values()) URL.revokeObjectURL(url);
  }
}

/** The walk is an ellipse around the middle, low down. */
function toLevel(root: THREE.Object3D): Level {
  const box = new THREE.Box3().setFromObject(root);
  const [centre, size] = [box.getCenter(new THREE.Vector3()), box.getSize(new THREE.Vector3())];
  if (!(size.length() > 0 && size.length() < Infinity)) throw new Error('the file has nothing to draw');
  root.traverse((object) => (object.castShadow = object.receiveShadow = 'isMesh' in object));

  const onPath = (progress: number) => {
    const angle = 2 * Math.PI * progress;
    return new THREE.Vector3(0.3 * Math.cos(angle), -0.35, 0.3 * Math.sin(angle)).multiply(size).add(centre);
  };
  return {
    root,
    scale: size.length() / CITY_DIAGONAL,
    walk(camera, progress) {
      camera.position.copy(onPath(progress));
      camera.lookAt(onPath(progress + 0.3));
    },
  };
}
