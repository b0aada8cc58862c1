/** What a draw has in the culler's scene: one instance for a mesh, and one for each instance of an `InstancedMesh`. */

import { Matrix4, type InstancedMesh, type Object3D } from 'three';
import { areInRange, isAffine, type Bounds, type Matrix } from '../geometry.js';
import { LIMITS } from '../limits.js';
import type { Occluder } from '../occluder.js';
import type { Scene } from '../scene.js';
import type { MatrixPool } from './matrix-pool.js';

/** In place of an id: it is not in the scene, and so is always drawn. */
export const ABSENT = -1;

export abstract class Placement<T extends Object3D> {
  protected bounds: Bounds | undefined;
  protected occluder: Occluder | undefined;
  readonly #matrices: MatrixPool;
  /** Where the pool has the world matrix that the scene last heard of. */
  readonly #place: number;

  constructor(
    protected readonly scene: Scene,
    matrices: MatrixPool,
    readonly object: T,
  ) {
    this.#matrices = matrices;
    this.#place = matrices.allocate();
  }

  /** Brings the scene up to date. Without bounds, the object is not tested. */
  update(bounds: Bounds | undefined, occluder: Occluder | undefined): void {
    const hasNewRole = bounds !== this.bounds || occluder !== this.occluder;
    if (hasNewRole) {
      this.remove();
      this.bounds = bounds;
      this.occluder = occluder;
    }
    if (!bounds && !occluder) return;
    const hasMoved = this.#matrices.update(this.#place, this.object.matrixWorld.elements);
    this.place(hasMoved || hasNewRole);
  }

  dispose(): void {
    this.remove();
    this.#matrices.free(this.#place);
  }

  protected abstract remove(): void;

  protected abstract place(hasMoved: boolean): void;

  /** Adds or moves an instance, or removes it if the matrix is of no use. Returns its id. */
  protected put(id: number, matrix: Matrix, occluder: Occluder | undefined): number {
    if (!isAffine(matrix) || !areInRange(matrix)) return this.take(id);
    if (occluder && occluder.backface !== 'none' && isFlattened(matrix)) return this.take(id);
    if (id !== ABSENT) {
      this.scene.setMatrix(id, matrix);
      return id;
    }
    return this.scene.size < LIMITS.instances ? this.scene.add({ bounds: this.bounds, occluder, matrix }) : ABSENT;
  }

  protected take(id: number): typeof ABSENT {
    if (id !== ABSENT) this.scene.remove(id);
    return ABSENT;
  }
}

export class SinglePlacement extends Placement<Object3D> {
  #id = ABSENT;

  /** The id whose answer decides whether it is drawn, or `ABSENT`. */
  get testedId(): number {
    return this.bounds ? this.#id : ABSENT;
  }

  protected remove(): void {
    this.#id = this.take(this.#id);
  }

  protected place(hasMoved: boolean): void {
    if (hasMoved) this.#id = this.put(this.#id, this.object.matrixWorld.elements, this.occluder);
  }
}

const local = new Matrix4();
const world = new Matrix4();

export class InstancedPlacement extends Placement<InstancedMesh> {
  /** The instances' matrices as of the last `needsUpdate`, which are those that the GPU has. */
  matrices = new Float32Array(0);
  /** Grows whenever `matrices` changes. */
  revision = 0;
  readonly #ids: number[] = [];
  /** Whether each instance is in the scene as a mirror image. */
  readonly #isMirrored: boolean[] = [];
  #attribute: InstancedMesh['instanceMatrix'] | undefined;
  #version = -1;
  #spare = new Float32Array(0);

  /** Writes the numbers of the instances to draw, and returns their count. `isVisible` has a 1 for each visible id. */
  listShown(isVisible: Uint8Array, shown: Uint32Array): number {
    const ids = this.#ids;
    let count = 0;
    for (let i = 0; i < ids.length; i++) {
      if (ids[i] === ABSENT || isVisible[ids[i]] === 1) shown[count++] = i;
    }
    return count;
  }

  get isTested(): boolean {
    return this.bounds !== undefined;
  }

  protected remove(): void {
    this.#truncate(0);
  }

  protected place(hasMoved: boolean): void {
    const { instanceMatrix, count } = this.object;
    const isUploaded = instanceMatrix !== this.#attribute || instanceMatrix.version !== this.#version;
    if (!hasMoved && !isUploaded && count === this.#ids.length) return;

    const before = this.matrices;
    if (isUploaded) {
      // Two arrays take turns, so that a mesh that moves in every frame allocates nothing.
      const { array } = instanceMatrix;
      this.matrices = this.#spare.length === array.length ? this.#spare : new Float32Array(array.length);
      this.matrices.set(array);
      this.#spare = before;
      this.#attribute = instanceMatrix;
      this.#version = instanceMatrix.version;
      this.revision++;
    }
    this.#truncate(count);
    const placed = this.#ids.length;
    for (let i = 0; i < count; i++) {
      if (hasMoved || i >= placed || (isUploaded && differs(before, this.matrices, 16 * i))) this.#placeInstance(i);
    }
  }

  #placeInstance(i: number): void {
    local.fromArray(this.matrices, 16 * i);
    // three.js does not turn the winding of a mirrored instance round, so the GPU draws it inside out.
    const isMirrored = local.determinant() < 0;
    let id = this.#ids[i] ?? ABSENT;
    if (isMirrored !== this.#isMirrored[i]) id = this.take(id);
    this.#isMirrored[i] = isMirrored;
    world.multiplyMatrices(this.object.matrixWorld, local);
    this.#ids[i] = this.put(id, world.elements, isMirrored ? undefined : this.occluder);
  }

  #truncate(count: number): void {
    while (this.#ids.length > count) this.take(this.#ids.pop() ?? ABSENT);
  }
}

/** If so, rounding decides whether three.js takes it for a mirror image, and so which side it draws. */
function isFlattened(m: Matrix): boolean {
  const [x, y, z] = [m[5] * m[10] - m[6] * m[9], m[6] * m[8] - m[4] * m[10], m[4] * m[9] - m[5] * m[8]];
  const squared = (at: number) => m[at] ** 2 + m[at + 1] ** 2 + m[at + 2] ** 2;
  return (m[0] * x + m[1] * y + m[2] * z) ** 2 <= 1e-10 * squared(0) * squared(4) * squared(8);
}

function differs(first: ArrayLike<number>, second: ArrayLike<number>, start: number): boolean {
  for (let i = start; i < start + 16; i++) {
    if (first[i] !== second[i]) return true;
  }
  return false;
}
