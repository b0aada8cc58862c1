import { checkChoice, checkFloats, checkNumber, checkObject, wrongType } from './checks.js';
import { LIMITS } from './limits.js';

export const BACKFACES = ['none', 'clockwise', 'counter-clockwise'] as const;

/** The winding, in model space, of the triangles that are not drawn. `'none'` is for two-sided meshes. */
export type Backface = (typeof BACKFACES)[number];

/** Opaque triangles. */
export interface Mesh {
  /** x, y and z for each vertex. */
  readonly positions: Float32Array;
  /** Three for each triangle. Without them, each three vertices are a triangle. */
  readonly indices?: Uint8Array | Uint16Array | Uint32Array;
  /** By default `'clockwise'`, which is right for glTF and three.js. */
  readonly backface?: Backface;
}

/** Checks a mesh, and returns it as arguments for WebAssembly. */
export function unpackMesh(mesh: Mesh): [positions: Float32Array, indices: Uint32Array, backface: number] {
  checkObject('mesh', mesh);
  const { positions, backface = 'clockwise' } = mesh;
  checkFloats('positions', positions, 3, 3 * LIMITS.triangles);
  const indices: unknown = mesh.indices ?? new Uint32Array(positions.length / 3).map((_, index) => index);
  if (!(indices instanceof Uint8Array || indices instanceof Uint16Array || indices instanceof Uint32Array)) {
    throw wrongType('indices', 'a Uint8Array, Uint16Array or Uint32Array', indices);
  }
  checkNumber('the number of triangles', indices.length / 3, 0, LIMITS.triangles);
  const wide = indices instanceof Uint32Array ? indices : new Uint32Array(indices);
  return [positions, wide, checkChoice('backface', backface, BACKFACES)];
}
