import { RawBuffer } from '../wasm/bindings.js';
import { checkBoolean, checkFloats, checkInteger, checkNumber, checkObject, wrongType } from './checks.js';
import { IDENTITY, checkBounds, checkMatrix, type Bounds, type Matrix } from './geometry.js';
import { LIMITS } from './limits.js';
import { unpackMesh, type Mesh } from './mesh.js';
import { checkLoaded } from './module.js';
import { Occluder } from './occluder.js';
import { packView, type View } from './view.js';
import type { Visibility } from './visibility.js';

/** What the GPU draws to. Where it differs from the buffer, every query grows by one buffer pixel. */
export interface Screen {
  /** The width and height in real pixels, not CSS pixels. By default the buffer's. */
  readonly size?: readonly [number, number];
  /** How many pixels the picture may be shifted from the view's matrices, up to 16. By default 0. */
  readonly jitter?: number;
  /** Whether it is multisampled. A WebGL canvas is, unless it was made with `antialias: false`. */
  readonly multisampled?: boolean;
}

const MAX_SCREEN_SIDE = 65536;

/** A masked depth buffer. Set a view, draw occluders front to back, and test shapes; or let `Scene.cull` do it. */
export class DepthBuffer {
  #raw: RawBuffer | undefined;
  #width: number;
  #height: number;

  /** Give it the size of the canvas's drawing buffer. */
  constructor(width: number, height: number) {
    checkLoaded();
    checkSize(width, height);
    this.#raw = new RawBuffer(width, height);
    this.#width = width;
    this.#height = height;
  }

  get width(): number {
    return this.#width;
  }

  get height(): number {
    return this.#height;
  }

  /** The instruction set in use: `'simd128'`. */
  get backend(): string {
    return DepthBuffer.unwrap(this).backend();
  }

  /** Changes the size, and clears. */
  resize(width: number, height: number): void {
    checkSize(width, height);
    DepthBuffer.unwrap(this).resize(width, height);
    this.#width = width;
    this.#height = height;
  }

  /** Says which screen the answers must hold for. The setting survives new views and sizes. */
  setScreen(screen: Screen): void {
    checkObject('screen', screen);
    const { size, jitter = 0, multisampled = false } = screen;
    DepthBuffer.unwrap(this).setScreen(
      size === undefined ? 0 : checkInteger("the screen's width", size[0], 1, MAX_SCREEN_SIDE),
      size === undefined ? 0 : checkInteger("the screen's height", size[1], 1, MAX_SCREEN_SIDE),
      checkNumber('jitter', jitter, 0, 16),
      checkBoolean('multisampled', multisampled),
    );
  }

  /** Clears the buffer, and takes the camera for the draws and tests that follow. */
  setView(view: View): void {
    DepthBuffer.unwrap(this).setView(packView(view));
  }

  /** Draws a mesh. That copies it into WebAssembly, so bake the meshes that you draw in every frame. */
  drawMesh(mesh: Mesh, matrix: Matrix = IDENTITY): void {
    DepthBuffer.unwrap(this).drawMesh(...unpackMesh(mesh), packMatrix(matrix));
  }

  drawOccluder(occluder: Occluder, matrix: Matrix = IDENTITY): void {
    DepthBuffer.unwrap(this).drawOccluder(Occluder.unwrap(occluder), packMatrix(matrix));
  }

  /** Tests a model-space box, which the matrix places in the world. */
  testBox(bounds: Bounds, matrix: Matrix = IDENTITY): Visibility {
    checkBounds(bounds);
    return DepthBuffer.unwrap(this).testBox(Float64Array.from(bounds), packMatrix(matrix)) as Visibility;
  }

  /** Returns a `Visibility` for each world-space box of 6 numbers. One that holds a NaN is visible. */
  testBoxes(boxes: Float32Array): Uint8Array {
    checkFloats('boxes', boxes, 6, LIMITS.instances);
    return DepthBuffer.unwrap(this).testBoxes(boxes);
  }

  /** Returns a `Visibility` for each world-space sphere: x, y, z and the radius. One that holds a NaN is visible. */
  testSpheres(spheres: Float32Array): Uint8Array {
    checkFloats('spheres', spheres, 4, LIMITS.instances);
    return DepthBuffer.unwrap(this).testSpheres(spheres);
  }

  /** The depth of each pixel, row by row from the top. Larger is nearer, and 0 is empty. In perspective it is 1/w. */
  readDepth(): Float32Array {
    return DepthBuffer.unwrap(this).readDepth();
  }

  /** Frees it now, rather than when it is garbage collected. */
  dispose(): void {
    this.#raw?.free();
    this.#raw = undefined;
  }

  /** @internal Checks an argument that must be a buffer. */
  static unwrap(buffer: unknown): RawBuffer {
    if (!(buffer instanceof DepthBuffer)) throw wrongType('buffer', 'a DepthBuffer', buffer);
    if (!buffer.#raw) throw new Error('the buffer has been disposed of');
    return buffer.#raw;
  }
}

function checkSize(width: number, height: number): void {
  checkInteger('width', width, 1, LIMITS.bufferSide);
  checkInteger('height', height, 1, LIMITS.bufferSide);
}

function packMatrix(matrix: Matrix): Float64Array {
  checkMatrix(matrix);
  return Float64Array.from(matrix);
}
