/** Occlusion culling for three.js's `WebGLRenderer`. */

export { OcclusionCuller, type CullerStatistics } from './culler.js';
export type { CullerOptions, ObjectSettings } from './settings.js';
