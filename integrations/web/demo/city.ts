/** The generated city as a three.js scene. `npm run build:city` writes its description. */

import * as THREE from 'three';
import type { Level } from './level.js';

type Point = [number, number, number];

export interface CityDescription {
  readonly meshes: { name: string; positions: number[]; indices: number[] }[];
  readonly instances: { mesh: number; kind: string; matrix: number[]; colour: number }[];
  /** One lap of the streets, in even steps. */
  readonly walk: { eye: Point; target: Point }[];
}

export async function fetchCity(): Promise<CityDescription> {
  const response = await fetch(new URL('./city.json', import.meta.url));
  if (!response.ok) throw new Error(`the city cannot be loaded (${response.status}): run npm run build:city`);
  return (await response.json()) as CityDescription;
}

/** Makes a `Mesh` for each thing, or an `InstancedMesh` for each shape. */
export function buildCity(city: CityDescription, { isInstanced }: { isInstanced: boolean }): Level {
  const geometries = city.meshes.map(({ name, positions, indices }) => {
    const geometry = new THREE.BufferGeometry().setIndex(indices);
    geometry.name = name;
    return geometry.setAttribute('position', new THREE.Float32BufferAttribute(positions, 3));
  });
  const root = new THREE.Group();
  for (const mesh of (isInstanced ? instancedMeshes : plainMeshes)(city, geometries)) {
    mesh.castShadow = mesh.receiveShadow = true;
    root.add(mesh);
  }
  return { root, scale: 1, walk: (camera, progress) => walk(city, camera, progress) };
}

function plainMeshes(city: CityDescription, geometries: THREE.BufferGeometry[]): THREE.Mesh[] {
  const materials = new Map<number, THREE.Material>();
  return city.instances.map(({ mesh, kind, matrix, colour }) => {
    const material = materials.get(colour) ?? new THREE.MeshLambertMaterial({ color: colour, flatShading: true });
    materials.set(colour, material);
    const object = new THREE.Mesh(geometries[mesh], material);
    object.name = kind;
    object.applyMatrix4(new THREE.Matrix4().fromArray(matrix));
    return object;
  });
}

function instancedMeshes(city: CityDescription, geometries: THREE.BufferGeometry[]): THREE.Mesh[] {
  const material = new THREE.MeshLambertMaterial({ flatShading: true });
  return geometries.map((geometry, number) => {
    const instances = city.instances.filter(({ mesh }) => mesh === number);
    const object = new THREE.InstancedMesh(geometry, material, instances.length);
    instances.forEach(({ matrix, colour }, i) => {
      object.setMatrixAt(i, new THREE.Matrix4().fromArray(matrix));
      object.setColorAt(i, new THREE.Color(colour));
    });
    return object;
  });
}

function walk({ walk: steps }: CityDescription, camera: THREE.Camera, progress: number): void {
  const place = (progress % 1) * steps.length;
  const [from, to] = [steps[Math.floor(place)], steps[Math.ceil(place) % steps.length]];
  const between = (a: Point, b: Point) => new THREE.Vector3(...a).lerp(new THREE.Vector3(...b), place % 1);
  camera.position.copy(between(from.eye, to.eye));
  camera.lookAt(between(from.target, to.target));
}
