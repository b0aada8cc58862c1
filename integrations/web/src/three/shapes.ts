/** The bounds and occluders of geometries, made when they are first needed and dropped when the geometry changes. */

import type { BufferAttribute, BufferGeometry, GeometryGroup, InterleavedBufferAttribute } from 'three';
import { areInRange, type Bounds } from '../geometry.js';
import type { Backface } from '../mesh.js';
import { Occluder } from '../occluder.js';
import type { Frame } from './frame.js';

type Attribute = BufferAttribute | InterleavedBufferAttribute;

/** A geometry that has changed must rest for this many renders before it is baked again, so cloth never is. */
const RENDERS_TO_SETTLE = 30;

/** The triangles of one draw: the corners from `start` to `end` of a geometry that has not changed since. */
export class Shape {
  /** None if the vertices cannot be read, or are not finite. */
  readonly bounds: Bounds | undefined;
  #occluders: Partial<Record<Backface, Occluder>> = {};
  /** The last that was asked for. Most shapes only ever have one. */
  #latest: Occluder | undefined;

  constructor(
    readonly position: Attribute | undefined,
    readonly index: BufferAttribute | null,
    readonly start: number,
    readonly end: number,
    readonly settlesIn: number,
  ) {
    const bounds = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
    this.#forEachCoordinate((value, axis) => {
      bounds[axis] = Math.min(bounds[axis], value);
      bounds[axis + 3] = Math.max(bounds[axis + 3], value);
    });
    this.bounds = areInRange(bounds) ? bounds : undefined;
  }

  /** None while it waits to be baked, or if it never will be. */
  occluder(backface: Backface, frame: Frame): Occluder | undefined {
    if (this.#latest?.backface !== backface) this.#latest = this.#occluders[backface] ??= this.#bake(backface, frame);
    return this.#latest;
  }

  dispose(): void {
    for (const occluder of Object.values<Occluder | undefined>(this.#occluders)) occluder?.dispose();
    this.#occluders = {};
    this.#latest = undefined;
  }

  #bake(backface: Backface, frame: Frame): Occluder | undefined {
    const triangles = Math.floor((this.end - this.start) / 3);
    const mustWait = frame.number < this.settlesIn || frame.trianglesToBake <= 0;
    if (mustWait || !this.bounds || triangles > frame.options.maxOccluderTriangles) return undefined;
    frame.trianglesToBake -= triangles;

    // Baking welds the corners together again.
    const corners = new Float32Array(3 * (this.end - this.start));
    let length = 0;
    this.#forEachCoordinate((value) => (corners[length++] = value));
    const mesh = { positions: corners.subarray(0, 9 * triangles), backface };
    return frame.options.simplify ? Occluder.simplify(mesh) : Occluder.bake(mesh);
  }

  #forEachCoordinate(visit: (value: number, axis: number) => void): void {
    const { position, index } = this;
    if (!isReadable(position) || position.itemSize < 3 || (index && !isReadable(index))) return;
    for (let corner = this.start; corner < this.end; corner++) {
      const vertex = index ? index.getX(corner) : corner;
      visit(position.getX(vertex), 0);
      visit(position.getY(vertex), 1);
      visit(position.getZ(vertex), 2);
    }
  }
}

/** One geometry's shapes: the whole, and a shape for each group that has a material of its own. */
export class GeometryShapes {
  /** Whether the GPU draws the vertices once, and where they are. */
  isRigid = false;
  /** Whether it has an attribute that goes by the number of an instance. */
  hasInstancedAttribute = false;

  #frame = -1;
  #whole: Shape | undefined;
  readonly #groups = new Map<GeometryGroup, Shape>();
  #position: Attribute | undefined;
  #index: BufferAttribute | null = null;
  /** Versions only grow, so their sum tells whether either has changed. */
  #versions = -1;
  #start = 0;
  #end = 0;
  #settlesIn = 0;

  constructor(readonly geometry: BufferGeometry) {}

  refresh(frame: Frame): void {
    if (this.#frame !== frame.number) this.#read(frame);
  }

  shape(group: GeometryGroup | null, frame: Frame): Shape {
    if (!group) {
      this.#whole ??= new Shape(this.#position, this.#index, this.#start, this.#end, this.#settlesIn);
      return this.#whole;
    }
    const start = Math.max(this.#start, group.start);
    const end = Math.min(this.#end, group.start + group.count);
    const old = this.#groups.get(group);
    if (old?.start === start && old.end === end) return old;
    old?.dispose();
    const settlesIn = old ? frame.number + RENDERS_TO_SETTLE : this.#settlesIn;
    const shape = new Shape(this.#position, this.#index, start, end, settlesIn);
    this.#groups.set(group, shape);
    return shape;
  }

  #read(frame: Frame): void {
    const { attributes, morphAttributes, index, drawRange, groups } = this.geometry;
    const position = attributes.position as Attribute | undefined;
    this.hasInstancedAttribute = false;
    for (const name in attributes) this.hasInstancedAttribute ||= isInstanced(attributes[name]);
    const isRepeated = 'isInstancedBufferGeometry' in this.geometry;
    this.isRigid = position !== undefined && !isInstanced(position) && !isRepeated && !morphAttributes.position;

    const versions = (position ? storageOf(position).version : 0) + (index?.version ?? 0);
    const start = Math.max(drawRange.start, 0);
    const end = Math.min(drawRange.start + drawRange.count, (index ?? position)?.count ?? 0);
    const hasSameData = position === this.#position && index === this.#index && versions === this.#versions;
    const hasLostGroups = this.#groups.size > groups.length;
    if (!hasSameData || start !== this.#start || end !== this.#end || hasLostGroups) {
      this.#whole?.dispose();
      this.#whole = undefined;
      for (const shape of this.#groups.values()) shape.dispose();
      this.#groups.clear();
      this.#position = position;
      this.#index = index;
      this.#versions = versions;
      this.#start = start;
      this.#end = end;
      if (this.#frame >= 0) this.#settlesIn = frame.number + RENDERS_TO_SETTLE;
    }
    this.#frame = frame.number;
  }
}

/** A `GLBufferAttribute` has no array, and some programs drop theirs once it is uploaded. */
export function isReadable(attribute: Attribute | undefined): attribute is Attribute {
  return ArrayBuffer.isView(attribute?.array);
}

function storageOf(attribute: Attribute): { readonly version: number } {
  return 'isInterleavedBufferAttribute' in attribute ? attribute.data : attribute;
}

function isInstanced(attribute: Attribute): boolean {
  return 'meshPerAttribute' in storageOf(attribute);
}
