import { InstancedBufferAttribute, InstancedMesh, MeshBasicMaterial, Sphere, type TypedArray } from 'three';
import type { InstancedPlacement } from './placement.js';

/** The renderer uploads the attributes of an object with this material, but adds no draw for it. */
const UNDRAWN = /* @__PURE__ */ new MeshBasicMaterial({ visible: false });

/**
 * Takes the place of an `InstancedMesh` in one view's list of draws, with only the instances that are shown, in their
 * old order. The original is not touched, so shadows, mirrors and ray casts still meet every instance.
 */
export class StandIn {
  readonly mesh: InstancedMesh;
  readonly #sourceColours: InstancedBufferAttribute | null;
  /** The instances that the GPU has, and the state of the source that they were copied from. */
  #uploaded: Uint32Array = new Uint32Array(0);
  #revision = -1;
  #colourVersion = -1;

  constructor(source: InstancedMesh) {
    const colours = source.instanceColor;
    this.#sourceColours = colours;
    this.mesh = new InstancedMesh(source.geometry, UNDRAWN, source.instanceMatrix.count);
    this.mesh.instanceColor = colours && new InstancedBufferAttribute(colours.array, colours.itemSize).copy(colours);
    // The source has passed the frustum test, and keeps its place in the sorting.
    this.mesh.frustumCulled = false;
    this.mesh.boundingSphere = new Sphere();
  }

  /** Attributes cannot grow, so another stand-in is needed once this is false. */
  fits({ instanceMatrix, instanceColor }: InstancedMesh): boolean {
    return instanceMatrix.count === this.mesh.instanceMatrix.count && instanceColor === this.#sourceColours;
  }

  show(placement: InstancedPlacement, instances: Uint32Array): void {
    const { mesh } = this;
    const { geometry, matrixWorld, layers, receiveShadow, instanceColor } = placement.object;
    mesh.geometry = geometry;
    mesh.matrixWorld = matrixWorld;
    mesh.layers = layers;
    mesh.receiveShadow = receiveShadow;
    mesh.count = instances.length;

    const uploaded = this.#uploaded;
    const isSameList = instances.length === uploaded.length && instances.every((value, i) => value === uploaded[i]);
    if (!isSameList) this.#uploaded = instances.slice();
    if (!isSameList || placement.revision !== this.#revision) {
      gather(placement.matrices, instances, mesh.instanceMatrix);
      this.#revision = placement.revision;
    }
    if (instanceColor && mesh.instanceColor && (!isSameList || instanceColor.version !== this.#colourVersion)) {
      gather(instanceColor.array, instances, mesh.instanceColor);
      this.#colourVersion = instanceColor.version;
    }
  }

  dispose(): void {
    this.mesh.dispose();
  }
}

function gather(source: TypedArray, instances: Uint32Array, target: InstancedBufferAttribute): void {
  const { array, itemSize } = target;
  let length = 0;
  for (const instance of instances) {
    for (let i = instance * itemSize, end = i + itemSize; i < end; i++) array[length++] = source[i];
  }
  target.clearUpdateRanges();
  target.addUpdateRange(0, length);
  target.needsUpdate = true;
}
