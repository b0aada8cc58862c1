import type { Material } from 'three';
import type { CullerOptions } from './settings.js';

/** What holds for all the draws of one render. */
export interface Frame {
  /** Counts the culler's renders. A cache that bears this number has been checked in this render. */
  readonly number: number;
  readonly options: Required<CullerOptions>;
  readonly overrideMaterial: Material | null;
  readonly hasStockHooks: boolean;
  readonly hasGlobalClipping: boolean;
  readonly hasLocalClipping: boolean;
  /** Whether the camera flips the picture, so that the GPU takes fronts for backs. */
  readonly isMirrored: boolean;
  /** How many more triangles may be baked before the rest must wait for the next render. */
  trianglesToBake: number;
}
