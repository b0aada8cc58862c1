/** Calls past these throw a `RangeError`. They keep any one call well within WebAssembly's 4 GiB of memory. */
export const LIMITS = Object.freeze({
  /** The width and height of a buffer, in pixels. */
  bufferSide: 8192,
  /** The triangles in one mesh. It may have three times as many vertices. */
  triangles: 2 ** 22,
  /** The instances in a scene, and the shapes in one batch of queries. */
  instances: 2 ** 22,
  /** The size of a baked file, in bytes. */
  fileBytes: 2 ** 26,
  /** The magnitude of a number in an instance's matrix, bounds or occluder. Products of two then fit 32-bit floats. */
  coordinate: 1e18,
});
