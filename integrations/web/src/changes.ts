import type { RawScene } from '../wasm/bindings.js';
import type { Bounds, Matrix } from './geometry.js';
import type { Occluder } from './occluder.js';

/** `bindings/src/scene.rs` has the same list, with each one's operands. */
export const Change = { Add: 0, AddQuery: 1, Remove: 2, SetTransform: 3, SetBounds: 4, SetOccluder: 5 } as const;

/** The numbers in the longest change, `AddQuery`. */
const LONGEST_CHANGE = 25;
/** 8 MiB, which holds 58,000 moves. A full queue is sent early. */
const MOST_NUMBERS = 2 ** 20;

/** A scene's changes, queued as numbers so that they all cross into WebAssembly in one call. They must be valid. */
export class ChangeQueue {
  readonly #scene: RawScene;
  #numbers = new Float64Array(1024);
  #length = 0;
  readonly #pinned: Occluder[] = [];

  constructor(scene: RawScene) {
    this.#scene = scene;
  }

  /** Starts a change. Its operands must follow. */
  begin(change: (typeof Change)[keyof typeof Change], id: number): this {
    if (this.#length + LONGEST_CHANGE > this.#numbers.length) this.#makeRoom();
    this.#numbers[this.#length++] = change;
    this.#numbers[this.#length++] = id;
    return this;
  }

  numbers(values: Matrix | Bounds): this {
    const numbers = this.#numbers;
    const start = this.#length;
    // For so few numbers, a loop is faster than `set`.
    for (let i = 0; i < values.length; i++) numbers[start + i] = values[i];
    this.#length += values.length;
    return this;
  }

  occluder(occluder: Occluder | undefined): this {
    this.#numbers[this.#length++] = occluder?.key ?? 0;
    if (occluder) {
      occluder.pin();
      this.#pinned.push(occluder);
    }
    return this;
  }

  send(): void {
    if (this.#length === 0) return;
    try {
      this.#scene.apply(this.#numbers.subarray(0, this.#length));
    } finally {
      this.clear();
    }
  }

  clear(): void {
    this.#length = 0;
    for (const occluder of this.#pinned) occluder.unpin();
    this.#pinned.length = 0;
  }

  #makeRoom(): void {
    if (this.#numbers.length >= MOST_NUMBERS) {
      this.send();
      return;
    }
    const larger = new Float64Array(2 * this.#numbers.length);
    larger.set(this.#numbers);
    this.#numbers = larger;
  }
}
