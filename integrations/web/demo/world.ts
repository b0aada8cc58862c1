import * as THREE from 'three';
import type { Level } from './level.js';

const TOWARD_SUN = new THREE.Vector3(0.6, 0.65, 0.3).normalize();
/** Half the side of the square around the camera that gets shadows, in the city's metres. */
const SHADOW_REACH = 120;

/** A level under a sky and a sun, and a camera in it. */
export class World {
  readonly scene = new THREE.Scene();
  readonly camera = new THREE.PerspectiveCamera(60);
  readonly #sun = new THREE.DirectionalLight(0xfff3e0, 2.2);

  constructor(readonly level: Level) {
    const reach = SHADOW_REACH * level.scale;
    this.camera.near = 0.5 * level.scale;
    this.camera.far = 2000 * level.scale;
    this.#sun.castShadow = true;
    this.#sun.shadow.mapSize.setScalar(1024);
    this.#sun.shadow.camera = new THREE.OrthographicCamera(-reach, reach, reach, -reach, 0, 4 * reach);
    this.#sun.shadow.normalBias = 0.2 * level.scale;
    this.#sun.shadow.bias = -0.0006;
    this.scene.background = new THREE.Color(0xa9cbe8);
    this.scene.add(level.root, this.#sun, new THREE.HemisphereLight(0xdceaff, 0x8a8478, 1.5));
  }

  setAspect(aspect: number): void {
    this.camera.aspect = aspect;
    this.camera.updateProjectionMatrix();
  }

  /** Centres the shadow map on the camera. */
  moveSun(): void {
    const { position, target } = this.#sun;
    target.position.copy(this.camera.position);
    target.updateMatrixWorld();
    position.copy(target.position).addScaledVector(TOWARD_SUN, 2 * SHADOW_REACH * this.level.scale);
  }

  /** Frees what the GPU holds of it. */
  dispose(): void {
    this.#sun.dispose();
    this.level.root.traverse((object) => {
      if (!(object instanceof THREE.Mesh)) return;
      const { geometry, material } = object as THREE.Mesh;
      for (const one of [material].flat()) {
        for (const value of Object.values(one)) if (value instanceof THREE.Texture) value.dispose();
        one.dispose();
      }
      geometry.dispose();
      if (object instanceof THREE.InstancedMesh) object.dispose();
    });
  }
}
