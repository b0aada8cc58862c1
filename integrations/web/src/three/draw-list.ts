import type { GeometryGroup, Object3D, WebGLRenderList } from 'three';
import { Scene } from '../scene.js';
import { Draw, type Item, type Library } from './draw.js';
import type { Frame } from './frame.js';
import { MatrixPool } from './matrix-pool.js';
import { ABSENT, SinglePlacement, type InstancedPlacement } from './placement.js';

const INSTANCED = -2;
/** The `frame` of a draw that is no longer followed. */
const FORGOTTEN = -2;

interface InstancedDraw {
  readonly draw: Draw;
  readonly placement: InstancedPlacement;
}

/** What was taken out of a list. */
export interface Counts {
  draws: number;
  culledDraws: number;
  instances: number;
  culledInstances: number;
}

/**
 * Keeps a `Scene` equal to three.js's list of draws, and then strikes the hidden draws off that list.
 *
 * The scene holds only what three.js is about to draw. So an object that is removed, hidden or outside the frustum
 * needs no watching: it is just not listed, and leaves the scene.
 */
export class DrawList {
  readonly scene = new Scene();
  /** Only keeps the compiler from leaving out `prefetchMatrices`. */
  prefetched = 0;
  readonly #library: Library;
  /** An object with several materials has a draw for each of its groups. */
  readonly #byObject = new Map<Object3D, Map<GeometryGroup | null, Draw> | Draw>();
  /** For each item of the list: the id that it was tested as, `ABSENT`, or `INSTANCED` for the next of `#instanced`. */
  readonly #ids: number[] = [];
  readonly #instanced: InstancedDraw[] = [];
  readonly #matrices = new MatrixPool();
  /** Every draw that may have something in the scene. */
  readonly #known: Draw[] = [];
  #isVisible = new Uint8Array(0);
  #shown = new Uint32Array(0);

  constructor(library: Library) {
    this.#library = library;
  }

  /** Returns false if a draw can uncover what is hidden, so that nothing is safe to cull. */
  sync(list: WebGLRenderList, frame: Frame): boolean {
    const ids = this.#ids;
    let [isSafe, length, listed] = [true, 0, 0];
    let previous: Draw | undefined;
    this.#instanced.length = 0;
    for (const items of partsOf(list)) {
      this.prefetched = prefetchMatrices(items);
      for (const item of items) {
        // The list is in the scene's order, so the last frame mostly tells which draw is next. That saves a look-up.
        let draw = previous?.next;
        if (draw?.object !== item.object || draw.group !== item.group || draw.frame === FORGOTTEN) {
          draw = this.#find(item);
          if (previous) previous.next = draw;
        }
        if (draw.frame !== frame.number) listed++;
        draw.sync(item, frame);
        // With a render order, a mask comes before all that can be culled, or after all that can hide.
        if (draw.role.uncovers || (draw.role.masks && item.renderOrder === 0)) isSafe = false;
        const { placement } = draw;
        if (placement instanceof SinglePlacement) {
          ids[length++] = placement.testedId;
        } else {
          ids[length++] = INSTANCED;
          this.#instanced.push({ draw, placement });
        }
        previous = draw;
      }
    }
    if (previous) previous.next = undefined;
    if (listed < this.#known.length) this.#forgetUnlisted(frame);
    return isSafe;
  }

  /** Leaves in the list that was just synced only what has a visible id, or was not tested. */
  filter(list: WebGLRenderList, visible: Uint32Array, uploads: Object3D[]): Counts {
    this.#mark(visible);
    const [ids, isVisible] = [this.#ids, this.#isVisible];
    const counts = { draws: 0, culledDraws: 0, instances: 0, culledInstances: 0 };
    let nextInstanced = 0;
    for (const items of partsOf(list)) {
      let kept = 0;
      for (let i = 0; i < items.length; i++) {
        const id = ids[counts.draws + i];
        const isShown =
          id === INSTANCED
            ? this.#filterInstances(this.#instanced[nextInstanced++], items[i], uploads, counts)
            : id === ABSENT || isVisible[id] === 1;
        if (isShown) items[kept++] = items[i];
      }
      counts.draws += items.length;
      counts.culledDraws += items.length - kept;
      items.length = kept;
    }
    return counts;
  }

  /** Makes an object's draws take up its new settings. */
  reconfigure(object: Object3D): void {
    const known = this.#byObject.get(object);
    const draws = known instanceof Map ? known.values() : known ? [known] : [];
    for (const draw of draws) draw.overrides = this.#library.overrides.get(object);
  }

  dispose(): void {
    for (const draw of this.#known) this.#forget(draw);
    this.scene.dispose();
  }

  #find(item: Item): Draw {
    const { object, group } = item;
    const known = this.#byObject.get(object);
    if (known instanceof Draw && known.group === group) return known;
    const groups = known instanceof Draw ? new Map([[known.group, known]]) : known;
    let draw = groups?.get(group);
    if (!draw) {
      draw = new Draw(item, this.scene, this.#matrices, this.#library);
      this.#known.push(draw);
      this.#byObject.set(object, groups?.set(group, draw) ?? draw);
    }
    return draw;
  }

  #forgetUnlisted(frame: Frame): void {
    let kept = 0;
    for (const draw of this.#known) {
      if (draw.frame === frame.number) this.#known[kept++] = draw;
      else this.#forget(draw);
    }
    this.#known.length = kept;
  }

  #forget(draw: Draw): void {
    draw.dispose();
    draw.frame = FORGOTTEN;
    draw.next = undefined;
    const known = this.#byObject.get(draw.object);
    if (known instanceof Map) known.delete(draw.group);
    if (!(known instanceof Map) || known.size === 0) this.#byObject.delete(draw.object);
  }

  /** Ids past the end of `isVisible` read as not visible, so it need only reach the greatest visible one. */
  #mark(visible: Uint32Array): void {
    let end = 0;
    for (const id of visible) end = Math.max(end, id + 1);
    if (this.#isVisible.length < end) this.#isVisible = new Uint8Array(2 * end);
    this.#isVisible.fill(0);
    for (const id of visible) this.#isVisible[id] = 1;
  }

  /** Returns whether any instance is shown. If only some are, the item gets an object that draws just those. */
  #filterInstances({ draw, placement }: InstancedDraw, item: Item, uploads: Object3D[], counts: Counts): boolean {
    const { count } = placement.object;
    counts.instances += count;
    if (!placement.isTested) return true;
    if (this.#shown.length < count) this.#shown = new Uint32Array(count);
    const shown = placement.listShown(this.#isVisible, this.#shown);
    if (shown === 0) {
      counts.culledInstances += count;
      return false;
    }
    if (shown < count && draw.canSkipInstances(placement.object)) {
      item.object = draw.standInFor(placement, this.#shown.subarray(0, shown));
      uploads.push(item.object);
      counts.culledInstances += count - shown;
    }
    return true;
  }
}

function partsOf({ opaque, transmissive, transparent }: WebGLRenderList): Item[][] {
  return [opaque, transmissive, transparent] as Item[][];
}

/**
 * A world matrix is four pointers away from its item, and is rarely in the cache. In a loop this short, the CPU follows
 * the pointers of many items at once, which takes about a quarter off the time to sync.
 */
function prefetchMatrices(items: Item[]): number {
  let sum = 0;
  for (let i = 0; i < items.length; i++) {
    const { elements } = items[i].object.matrixWorld;
    sum += elements[0] + elements[8] + elements[15];
  }
  return sum;
}
