import { RawOccluder } from '../wasm/bindings.js';
import { checkBoolean, checkNumber, checkObject, wrongType } from './checks.js';
import type { Bounds } from './geometry.js';
import { BACKFACES, unpackMesh, type Backface, type Mesh } from './mesh.js';
import { checkLoaded } from './module.js';

export interface SimplifyOptions {
  /** About how many pixels a surface may shrink by, from 0 to 1,024. More is faster and culls less. By default 4. */
  readonly tolerance?: number;
  /** A promise that no line of sight gets behind a one-sided surface, so that open surfaces may shrink too. */
  readonly hiddenBacks?: boolean;
}

/** A mesh that is baked for hiding others. Any number of instances and scenes can share one. */
export class Occluder {
  /** The model-space box around its triangles. */
  readonly bounds: Bounds;
  /** The triangles that baking kept, at the finest level of detail. */
  readonly triangleCount: number;
  readonly backface: Backface;
  /** @internal The number by which a batch of changes names it. */
  readonly key: number;

  readonly #raw: RawOccluder;
  #isDisposed = false;
  /** The queued changes that name it. It must outlive them. */
  #pins = 0;

  private constructor(raw: RawOccluder) {
    this.#raw = raw;
    this.key = raw.key();
    this.bounds = raw.bounds();
    this.triangleCount = raw.triangleCount();
    this.backface = BACKFACES[raw.backface() ?? 0];
  }

  /** Copies a mesh's triangles. No vertex moves and no hole closes. */
  static bake(mesh: Mesh): Occluder {
    checkLoaded();
    return new Occluder(RawOccluder.bake(...unpackMesh(mesh)));
  }

  /** Makes levels of detail that hide nothing that the mesh shows, so long as the eye is outside its solids. */
  static simplify(mesh: Mesh, options: SimplifyOptions = {}): Occluder {
    checkLoaded();
    checkObject('options', options);
    const tolerance = checkNumber('tolerance', options.tolerance ?? 4, 0, 1024);
    const hiddenBacks = checkBoolean('hiddenBacks', options.hiddenBacks ?? false);
    return new Occluder(RawOccluder.simplify(...unpackMesh(mesh), tolerance, hiddenBacks));
  }

  /** Frees it now, rather than when it is garbage collected. Instances that already have it keep it. */
  dispose(): void {
    if (this.#isDisposed) return;
    this.#isDisposed = true;
    if (this.#pins === 0) this.#raw.free();
  }

  /** @internal */
  static wrap(raw: RawOccluder): Occluder {
    return new Occluder(raw);
  }

  /** @internal Checks an argument that must be an occluder. */
  static unwrap(occluder: unknown): RawOccluder {
    if (!(occluder instanceof Occluder)) throw wrongType('occluder', 'an Occluder', occluder);
    if (occluder.#isDisposed) throw new Error('the occluder has been disposed of');
    return occluder.#raw;
  }

  /** @internal */
  get isDisposed(): boolean {
    return this.#isDisposed;
  }

  /** @internal */
  pin(): void {
    this.#pins++;
  }

  /** @internal */
  unpin(): void {
    if (--this.#pins === 0 && this.#isDisposed) this.#raw.free();
  }
}
