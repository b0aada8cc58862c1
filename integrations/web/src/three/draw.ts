import { Object3D } from 'three';
import type { BufferGeometry, GeometryGroup, InstancedMesh, Material, RenderItem } from 'three';
import type { Bounds } from '../geometry.js';
import type { Occluder } from '../occluder.js';
import type { Scene } from '../scene.js';
import type { Frame } from './frame.js';
import { MaterialRole } from './material-role.js';
import type { MatrixPool } from './matrix-pool.js';
import { InstancedPlacement, SinglePlacement } from './placement.js';
import type { Overrides } from './settings.js';
import { GeometryShapes, isReadable } from './shapes.js';
import { StandIn } from './stand-in.js';

/** What is known of the things that draws share. It is forgotten when they are garbage collected. */
export class Library {
  readonly overrides = new WeakMap<Object3D, Overrides>();
  readonly #roles = new WeakMap<Material, MaterialRole>();
  readonly #shapes = new WeakMap<BufferGeometry, GeometryShapes>();

  roleOf(material: Material): MaterialRole {
    const role = this.#roles.get(material) ?? new MaterialRole(material);
    this.#roles.set(material, role);
    return role;
  }

  shapesOf(geometry: BufferGeometry): GeometryShapes {
    const shapes = this.#shapes.get(geometry) ?? new GeometryShapes(geometry);
    this.#shapes.set(geometry, shapes);
    return shapes;
  }
}

/** An entry of three.js's list, as it is at run time. */
export type Item = Omit<RenderItem, 'geometry' | 'group'> & { geometry: BufferGeometry; group: GeometryGroup | null };

/** Follows one of three.js's draws from frame to frame: an object, or one group of an object with several materials. */
export class Draw {
  readonly object: Object3D;
  readonly group: GeometryGroup | null;
  readonly placement: SinglePlacement | InstancedPlacement;
  /** The last frame that listed it. */
  frame = -1;
  /** The draw that then came after it. */
  next: Draw | undefined;
  overrides: Overrides | undefined;
  role: MaterialRole;

  readonly #library: Library;
  readonly #instanced: InstancedMesh | undefined;
  readonly #isPlainMesh: boolean;
  #shapes: GeometryShapes;
  #standIn: StandIn | undefined;

  constructor({ object, group, material, geometry }: Item, scene: Scene, matrices: MatrixPool, library: Library) {
    this.object = object;
    this.group = group;
    this.#instanced = 'isInstancedMesh' in object ? (object as InstancedMesh) : undefined;
    this.placement = this.#instanced
      ? new InstancedPlacement(scene, matrices, this.#instanced)
      : new SinglePlacement(scene, matrices, object);
    this.overrides = library.overrides.get(object);
    this.role = library.roleOf(material);
    this.#library = library;
    this.#isPlainMesh = 'isMesh' in object && !('isSkinnedMesh' in object) && !('isBatchedMesh' in object);
    this.#shapes = library.shapesOf(geometry);
  }

  /** Decides whether the draw is tested and whether it hides others, and tells the scene of any change. */
  sync(item: Item, frame: Frame): void {
    this.frame = frame.number;
    const material = frame.overrideMaterial && allowsOverride(item.material) ? frame.overrideMaterial : item.material;
    if (material !== this.role.material) this.role = this.#library.roleOf(material);
    if (item.geometry !== this.#shapes.geometry) this.#shapes = this.#library.shapesOf(item.geometry);
    const { role, overrides } = this;
    role.refresh(frame);
    this.#shapes.refresh(frame);

    let bounds: Bounds | undefined;
    let occluder: Occluder | undefined;
    // A render order marks a background or an overlay, before or after which a program may clear the depths.
    const isInOrder = item.renderOrder === 0 && item.groupOrder === 0;
    const isLeftAlone = overrides?.cull === false && overrides.occluder === false;
    if (role.canBeHidden && isInOrder && !isLeftAlone && (!this.#instanced || canFollow(this.#instanced, frame))) {
      const isPredictable = this.#isPlainMesh && role.followsGeometry && this.#shapes.isRigid && !this.#hasCallback();
      const shape = isPredictable ? this.#shapes.shape(this.group, frame) : undefined;
      if (overrides?.cull !== false) bounds = overrides?.bounds() ?? shape?.bounds;
      if (shape && role.isSolid) {
        const given = overrides?.occluder;
        if (given === undefined) occluder = shape.occluder(role.backface, frame);
        else if (given && !given.isDisposed && this.#suits(given)) occluder = given;
      }
    }
    this.placement.update(bounds, occluder);
  }

  /** Whether some instances can be left out, which gives the others new numbers. */
  canSkipInstances({ instanceColor, morphTexture }: InstancedMesh): boolean {
    const canCopyColours = !instanceColor || (isReadable(instanceColor) && instanceColor.meshPerAttribute === 1);
    const isStock = this.role.isBuiltIn && !this.#hasCallback() && !this.#shapes.hasInstancedAttribute;
    return isStock && canCopyColours && !morphTexture && this.#shapes.isRigid;
  }

  /** Returns an object that draws just these instances. */
  standInFor(placement: InstancedPlacement, instances: Uint32Array): Object3D {
    if (!this.#standIn?.fits(placement.object)) {
      this.#standIn?.dispose();
      this.#standIn = new StandIn(placement.object);
    }
    this.#standIn.show(placement, instances);
    return this.#standIn.mesh;
  }

  dispose(): void {
    this.placement.dispose();
    this.#standIn?.dispose();
  }

  /** A callback may move the object, or draw something else. */
  #hasCallback(): boolean {
    const { object } = this;
    return (
      object.onBeforeRender !== Object3D.prototype.onBeforeRender ||
      object.onAfterRender !== Object3D.prototype.onAfterRender
    );
  }

  /** A given occluder stands for the whole object, and must have no side that the material leaves undrawn. */
  #suits(occluder: Occluder): boolean {
    return !this.group && (this.role.backface === 'none' || this.role.backface === occluder.backface);
  }
}

/** Older versions of three.js lack the property, and always override. */
function allowsOverride(material: Partial<Material>): boolean {
  return material.allowOverride !== false;
}

function canFollow({ instanceMatrix, count }: InstancedMesh, frame: Frame): boolean {
  const isCountSound = Number.isInteger(count) && count >= 0 && count <= instanceMatrix.count;
  const isOrdinary = isReadable(instanceMatrix) && instanceMatrix.meshPerAttribute === 1;
  return isCountSound && isOrdinary && count <= frame.options.maxInstances;
}
