import { Vector4, type Camera, type Object3D, type Scene, type WebGLRenderer } from 'three';
import { DepthBuffer } from '../buffer.js';
import { wrongType } from '../checks.js';
import { LIMITS } from '../limits.js';
import { init } from '../module.js';
import { DrawList } from './draw-list.js';
import { Library } from './draw.js';
import type { Frame } from './frame.js';
import { hasStockHooks } from './material-role.js';
import { addListEditor, type BuiltList } from './hook.js';
import { Overrides, checkOptions, type CullerOptions, type ObjectSettings } from './settings.js';

/** What the culler did in the last render of its scene and camera. */
export interface CullerStatistics {
  /** The draws that three.js had listed for the view, after its own frustum test. */
  readonly draws: number;
  readonly culledDraws: number;
  /** The instances of the `InstancedMesh`es among those draws. */
  readonly instances: number;
  readonly culledInstances: number;
  /** The culler's own time. */
  readonly milliseconds: number;
  /** Why the render was not culled, if it was not. Its counts are then 0. */
  readonly skipped?: string;
}

const NOTHING = { draws: 0, culledDraws: 0, instances: 0, culledInstances: 0, milliseconds: 0 };

/** A render starts to bake no further mesh after this many triangles, which spreads a new level over several frames. */
const TRIANGLES_TO_BAKE = 10_000;

const viewport = new Vector4();

/** Culls every render of one scene from one camera. The scene is left as it is, and shadows are not affected. */
export class OcclusionCuller {
  /** While false, three.js draws as if there were no culler. */
  enabled = true;
  /** Renders from any other camera are not culled. */
  camera: Camera;
  readonly scene: Object3D;
  /** The depths of the last render that was culled. Read it, or test shapes against it, but change nothing. */
  readonly buffer = new DepthBuffer(1, 1);

  readonly #renderer: WebGLRenderer;
  readonly #canvasHasDepth: boolean;
  readonly #options: Required<CullerOptions>;
  readonly #library = new Library();
  /** A render inside another has a list of its own, since the outer one has yet to be drawn. */
  readonly #lists = new Map<number, DrawList>();
  #detach: (() => void) | undefined;
  #frames = 0;
  #statistics: CullerStatistics = { ...NOTHING, skipped: 'its scene has not been rendered from its camera' };

  private constructor(renderer: WebGLRenderer, scene: Object3D, camera: Camera, options: Required<CullerOptions>) {
    this.#renderer = renderer;
    this.#canvasHasDepth = renderer.getContext().getContextAttributes()?.depth !== false;
    this.scene = scene;
    this.camera = camera;
    this.#options = options;
    // This grows every query by a pixel. Without antialiasing, that still covers a GPU that rounds edges differently.
    this.buffer.setScreen({ multisampled: true });
    this.#detach = addListEditor(renderer, { scene, edit: (built) => this.#edit(built) });
  }

  /** Loads the WebAssembly module if need be, and attaches a culler. Then call `renderer.render` as before. */
  static async create(
    renderer: WebGLRenderer,
    scene: Object3D,
    camera: Camera,
    options: CullerOptions = {},
  ): Promise<OcclusionCuller> {
    checkFlag('renderer', renderer, 'isWebGLRenderer', 'a WebGLRenderer');
    checkFlag('scene', scene, 'isObject3D', 'a Scene or another Object3D');
    checkFlag('camera', camera, 'isCamera', 'a Camera');
    const checked = checkOptions(options);
    await init();
    return new OcclusionCuller(renderer, scene, camera, checked);
  }

  get statistics(): CullerStatistics {
    return this.#statistics;
  }

  /** Replaces an object's settings. `{}` brings back the defaults. */
  configure(object: Object3D, settings: ObjectSettings): void {
    checkFlag('object', object, 'isObject3D', 'an Object3D');
    this.#library.overrides.set(object, new Overrides(settings));
    for (const list of this.#lists.values()) list.reconfigure(object);
  }

  /** Detaches the culler, and frees its buffer and scene. */
  dispose(): void {
    this.#detach?.();
    this.#detach = undefined;
    for (const list of this.#lists.values()) list.dispose();
    this.#lists.clear();
    this.buffer.dispose();
  }

  #edit(built: BuiltList): boolean {
    if (built.camera !== this.camera) return false;
    const start = performance.now();
    const outcome = this.#cull(built);
    const milliseconds = performance.now() - start;
    this.#statistics =
      typeof outcome === 'string' ? { ...NOTHING, milliseconds, skipped: outcome } : { ...outcome, milliseconds };
    return true;
  }

  /** Returns the counts, or why nothing can be culled. */
  #cull({ list, camera, depth, uploads }: BuiltList): Omit<CullerStatistics, 'milliseconds'> | string {
    if (!this.enabled) return 'the culler is not enabled';
    if ('isArrayCamera' in camera) return 'an ArrayCamera has several views';
    if (!(this.#renderer.getRenderTarget()?.depthBuffer ?? this.#canvasHasDepth)) return 'the GPU has no depth buffer';
    const { width, height } = this.#renderer.getCurrentViewport(viewport);
    if (!(width >= 1 && height >= 1)) return 'the viewport is empty';

    const draws = this.#lists.get(depth) ?? new DrawList(this.#library);
    this.#lists.set(depth, draws);
    if (!draws.sync(list, this.#startFrame(camera))) {
      return "a material's depthFunc, colorWrite or blending can uncover what is hidden";
    }

    this.#fitBuffer(width, height);
    const view = {
      worldToView: camera.matrixWorldInverse.elements,
      projection: camera.projectionMatrix.elements,
      depthRange: isReversed(camera) ? '1..0' : '-1..1',
      padding: this.#options.padding,
    } as const;
    let visible;
    try {
      visible = draws.scene.cull(view, this.buffer, this.#options);
    } catch (error) {
      // three.js carries on with a broken camera, as when a hidden canvas makes its aspect NaN, and so must we.
      if (error instanceof Error && error.message.startsWith('the view is invalid')) return error.message;
      throw error;
    }
    return draws.filter(list, visible, uploads);
  }

  #startFrame(camera: Camera): Frame {
    // An ordinary projection turns z round, and so has a negative determinant. A reversed one does not.
    const keepsHandedness = camera.projectionMatrix.determinant() * camera.matrixWorldInverse.determinant() > 0;
    return {
      number: this.#frames++,
      options: this.#options,
      overrideMaterial: 'isScene' in this.scene ? (this.scene as Scene).overrideMaterial : null,
      hasStockHooks: hasStockHooks(),
      hasGlobalClipping: this.#renderer.clippingPlanes.length > 0,
      hasLocalClipping: this.#renderer.localClippingEnabled,
      isMirrored: keepsHandedness !== isReversed(camera),
      trianglesToBake: TRIANGLES_TO_BAKE,
    };
  }

  #fitBuffer(viewportWidth: number, viewportHeight: number): void {
    const fit = (side: number) => Math.min(Math.ceil(side * this.#options.bufferScale), LIMITS.bufferSide);
    const [width, height] = [fit(viewportWidth), fit(viewportHeight)];
    if (width !== this.buffer.width || height !== this.buffer.height) this.buffer.resize(width, height);
  }
}

/** Older versions of three.js lack the property. */
function isReversed(camera: Partial<Camera>): boolean {
  return camera.reversedDepth === true;
}

/** three.js marks its classes with flags, which unlike `instanceof` hold across copies of it. */
function checkFlag(name: string, value: unknown, flag: string, expected: string): void {
  if (typeof value !== 'object' || value === null || !(flag in value)) throw wrongType(name, expected, value);
}
