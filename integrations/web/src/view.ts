import { checkChoice, checkNumber, checkNumbers, checkObject } from './checks.js';
import type { Matrix } from './geometry.js';
import { LIMITS } from './limits.js';

const DEPTH_RANGES = ['-1..1', '0..1', '1..0', '1..-1'] as const;

/** Where a projection puts the near and the far plane: `'-1..1'` in WebGL, `'0..1'` in WebGPU, `'1..0'` if reversed. */
export type DepthRange = (typeof DEPTH_RANGES)[number];

/** A camera, perspective or orthographic. Its matrices are read by each call that takes it. */
export interface View {
  readonly worldToView: Matrix;
  readonly projection: Matrix;
  /** By default `'-1..1'`. */
  readonly depthRange?: DepthRange;
  /** Grows every query by this many world units, for decals and the like. By default 0. */
  readonly padding?: number;
}

const packed = new Float64Array(34);

/** Checks a view, and returns its numbers in an array that the next call overwrites. */
export function packView(view: View): Float64Array {
  checkObject('view', view);
  const { worldToView, projection, depthRange = '-1..1', padding = 0 } = view;
  checkNumbers('worldToView', worldToView, 16);
  checkNumbers('projection', projection, 16);
  packed.set(worldToView, 0);
  packed.set(projection, 16);
  packed[32] = checkChoice('depthRange', depthRange, DEPTH_RANGES);
  packed[33] = checkNumber('padding', padding, 0, LIMITS.coordinate);
  return packed;
}
