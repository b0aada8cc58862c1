/** CPU occlusion culling in WebAssembly. `masked-occlusion/three` has the adapter for three.js. */

export { readBakedFile, writeBakedFile, type BakedFile } from './baked-file.js';
export { DepthBuffer, type Screen } from './buffer.js';
export type { Bounds, Matrix } from './geometry.js';
export { LIMITS } from './limits.js';
export type { Backface, Mesh } from './mesh.js';
export { init, type ModuleSource } from './module.js';
export { Occluder, type SimplifyOptions } from './occluder.js';
export { Scene, type CullOptions, type CullStatistics, type Instance } from './scene.js';
export type { DepthRange, View } from './view.js';
export { Visibility } from './visibility.js';
