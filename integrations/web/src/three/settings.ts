import type { Box3, Material } from 'three';
import { checkBoolean, checkInteger, checkNumber, checkObject, wrongType } from '../checks.js';
import { areInRange, type Bounds } from '../geometry.js';
import { LIMITS } from '../limits.js';
import type { Occluder } from '../occluder.js';
import { checkCullOptions, checkOccluder } from '../scene.js';

export interface CullerOptions {
  /** Leaves out an occluder that is fewer than this many buffer pixels both wide and high. By default 32. */
  readonly minOccluderSize?: number;
  /** The most occluder triangles to draw in a frame, nearest first. By default `Infinity`. */
  readonly triangleBudget?: number;
  /** A mesh with more triangles is not made an occluder, as that would stall a frame. By default 100,000. */
  readonly maxOccluderTriangles?: number;
  /** Whether occluders get levels of detail. They are safe only while the camera is outside every solid. */
  readonly simplify?: boolean;
  /** An `InstancedMesh` with more instances is left alone. By default 100,000. */
  readonly maxInstances?: number;
  /** The depth buffer's size as a multiple of the viewport's, from 1/16 to 4. By default 1. */
  readonly bufferScale?: number;
  /** Grows every object's bounds by this many world units, for decals and the like. By default 0. */
  readonly padding?: number;
  /** Returns true for a material whose own shader code moves no vertex, discards no pixel and writes no depth. */
  readonly trustShader?: (material: Material) => boolean;
}

/** What you know of one object. It does not apply to the object's children. */
export interface ObjectSettings {
  /** With `false`, it is never culled. */
  readonly cull?: boolean;
  /**
   * A box in its own space that holds every pose, or each instance of an `InstancedMesh`. With it, even a skinned or
   * custom-shaded object is culled. It is read in each frame, so you may change it in place.
   */
  readonly bounds?: Box3;
  /** What it hides others with, in place of its own triangles, while its material is opaque. `false` for nothing. */
  readonly occluder?: Occluder | false;
}

/** Returns the options with their defaults. */
export function checkOptions(options: CullerOptions): Required<CullerOptions> {
  checkObject('options', options);
  const { minOccluderSize = 32, maxOccluderTriangles = 100_000, maxInstances = 100_000 } = options;
  const { trustShader = () => false } = options;
  if (typeof trustShader !== 'function') throw wrongType('trustShader', 'a function', trustShader);
  return {
    ...checkCullOptions({ minOccluderSize, triangleBudget: options.triangleBudget }),
    maxOccluderTriangles: checkInteger('maxOccluderTriangles', maxOccluderTriangles, 0, LIMITS.triangles),
    simplify: checkBoolean('simplify', options.simplify ?? false),
    maxInstances: checkInteger('maxInstances', maxInstances, 0, LIMITS.instances),
    bufferScale: checkNumber('bufferScale', options.bufferScale ?? 1, 1 / 16, 4),
    padding: checkNumber('padding', options.padding ?? 0, 0, LIMITS.coordinate),
    trustShader,
  };
}

/** An object's settings, once checked. */
export class Overrides {
  readonly cull: boolean;
  readonly occluder: Occluder | false | undefined;
  readonly #box: Box3 | undefined;
  #bounds: Bounds | undefined;

  constructor(settings: ObjectSettings) {
    checkObject('settings', settings);
    const { cull = true, bounds, occluder } = settings;
    if (bounds !== undefined && !(bounds as Partial<Box3> | null)?.isBox3) throw wrongType('bounds', 'a Box3', bounds);
    if (occluder !== false) checkOccluder(occluder);
    this.cull = checkBoolean('cull', cull);
    this.occluder = occluder;
    this.#box = bounds;
  }

  /** The same array for as long as the box is unchanged. None if there is no box, or it is empty or not finite. */
  bounds(): Bounds | undefined {
    if (!this.#box || this.#box.isEmpty()) return undefined;
    const { min, max } = this.#box;
    const now = [min.x, min.y, min.z, max.x, max.y, max.z];
    if (now.some((value, i) => value !== this.#bounds?.[i])) this.#bounds = areInRange(now) ? now : undefined;
    return this.#bounds;
  }
}
