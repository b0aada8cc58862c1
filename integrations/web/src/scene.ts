import { RawScene } from '../wasm/bindings.js';
import { DepthBuffer } from './buffer.js';
import { Change, ChangeQueue } from './changes.js';
import { checkBoolean, checkInteger, checkObject } from './checks.js';
import { IDENTITY, checkBounds, checkInRange, checkMatrix, type Bounds, type Matrix } from './geometry.js';
import { LIMITS } from './limits.js';
import { checkLoaded } from './module.js';
import { Occluder } from './occluder.js';
import { packView, type View } from './view.js';

/** A thing in the world. It is tested if it has bounds, and hides others if it has an occluder. */
export interface Instance {
  /** A model-space box that holds all that it draws. */
  readonly bounds?: Bounds;
  /** It must lie inside what the instance draws. */
  readonly occluder?: Occluder;
  /** From model space to world space. By default the identity. */
  readonly matrix?: Matrix;
}

/** Ways to leave occluders out. They make a pass faster and cull less, and never hide anything visible. */
export interface CullOptions {
  /** The most occluder triangles to draw, nearest first. By default `Infinity`. */
  readonly triangleBudget?: number;
  /** Leaves out an occluder that is fewer than this many buffer pixels both wide and high. By default 0. */
  readonly minOccluderSize?: number;
  /** Leaves out occluders with no instance behind them. Later tests of the buffer may then cull less. */
  readonly answersOnly?: boolean;
}

export interface CullStatistics {
  /** Instances that may be seen. */
  readonly visible: number;
  /** Instances outside the view. */
  readonly outside: number;
  /** Instances behind occluders. */
  readonly occluded: number;
  readonly occludersDrawn: number;
  readonly trianglesDrawn: number;
  /** Whether the triangle budget ended the drawing. */
  readonly isOverBudget: boolean;
}

/**
 * Instances, and the pass that finds the visible ones.
 *
 * Changes are checked at once, and then queued. `cull` sends them all to WebAssembly in one call.
 */
export class Scene {
  #raw: RawScene | undefined;
  readonly #changes: ChangeQueue;
  /** What each id stands for. */
  readonly #kinds: ('vacant' | 'tested' | 'untested')[] = [];
  readonly #vacant: number[] = [];

  constructor() {
    checkLoaded();
    this.#raw = new RawScene();
    this.#changes = new ChangeQueue(this.#raw);
  }

  /** The number of instances. */
  get size(): number {
    return this.#kinds.length - this.#vacant.length;
  }

  /** What the last `cull` found and did. */
  get statistics(): CullStatistics {
    const [visible, outside, occluded, occludersDrawn, trianglesDrawn, overBudget] = this.#live().statistics();
    return { visible, outside, occluded, occludersDrawn, trianglesDrawn, isOverBudget: overBudget === 1 };
  }

  /** Returns the instance's id: a small number, fit for an index into your own arrays. It is reused after `remove`. */
  add(instance: Instance): number {
    this.#live();
    checkObject('instance', instance);
    const { bounds, occluder, matrix = IDENTITY } = instance;
    if (bounds !== undefined) checkBounds(bounds);
    checkOccluder(occluder);
    checkMatrix(matrix);
    if (this.size === LIMITS.instances) throw new RangeError(`a scene holds at most ${LIMITS.instances} instances`);

    const id = this.#vacant.pop() ?? this.#kinds.length;
    this.#kinds[id] = bounds ? 'tested' : 'untested';
    this.#changes.begin(bounds ? Change.AddQuery : Change.Add, id).occluder(occluder).numbers(matrix);
    if (bounds) this.#changes.numbers(bounds);
    return id;
  }

  remove(id: number): void {
    this.#checkId(id);
    this.#kinds[id] = 'vacant';
    this.#vacant.push(id);
    this.#changes.begin(Change.Remove, id);
  }

  setMatrix(id: number, matrix: Matrix): void {
    this.#checkId(id);
    checkMatrix(matrix);
    this.#changes.begin(Change.SetTransform, id).numbers(matrix);
  }

  /** Gives new bounds to an instance that was added with some. */
  setBounds(id: number, bounds: Bounds): void {
    this.#checkId(id);
    if (this.#kinds[id] !== 'tested') throw new Error(`instance ${id} was added without bounds, so it can get none`);
    checkBounds(bounds);
    this.#changes.begin(Change.SetBounds, id).numbers(bounds);
  }

  /** Gives an instance another occluder, or none. */
  setOccluder(id: number, occluder: Occluder | undefined): void {
    this.#checkId(id);
    checkOccluder(occluder);
    this.#changes.begin(Change.SetOccluder, id).occluder(occluder);
  }

  /** Clears the buffer, draws the occluders front to back, and returns the ids of the instances that may be seen. */
  cull(view: View, buffer: DepthBuffer, options: CullOptions = {}): Uint32Array {
    const raw = this.#live();
    const { triangleBudget, minOccluderSize, answersOnly } = checkCullOptions(options);
    this.#changes.send();
    return raw.cull(packView(view), DepthBuffer.unwrap(buffer), triangleBudget, minOccluderSize, answersOnly);
  }

  /** The `Visibility` that the last `cull` gave each id. Instances added or removed since then are `Untested`. */
  answers(): Uint8Array {
    const raw = this.#live();
    this.#changes.send();
    return raw.answers(this.#kinds.length);
  }

  /** Frees it now, rather than when it is garbage collected. */
  dispose(): void {
    this.#changes.clear();
    this.#raw?.free();
    this.#raw = undefined;
  }

  #live(): RawScene {
    if (!this.#raw) throw new Error('the scene has been disposed of');
    return this.#raw;
  }

  #checkId(id: number): void {
    this.#live();
    if (!Number.isInteger(id) || (this.#kinds[id] ?? 'vacant') === 'vacant') {
      throw new RangeError(`the scene has no instance ${id}: it was removed, or never added`);
    }
  }
}

/** Returns the options with their defaults. */
export function checkCullOptions(options: CullOptions): Required<CullOptions> {
  checkObject('options', options);
  return {
    triangleBudget: checkInteger('triangleBudget', options.triangleBudget ?? Infinity, 0, Infinity),
    minOccluderSize: checkInteger('minOccluderSize', options.minOccluderSize ?? 0, 0, LIMITS.bufferSide),
    answersOnly: checkBoolean('answersOnly', options.answersOnly ?? false),
  };
}

export function checkOccluder(occluder: Occluder | undefined): void {
  if (occluder === undefined) return;
  Occluder.unwrap(occluder);
  checkInRange('occluder', occluder.bounds);
}
