import {
  BackSide,
  DoubleSide,
  EqualDepth,
  LessDepth,
  LessEqualDepth,
  Material,
  NeverDepth,
  NoBlending,
  NormalBlending,
  Object3D,
  type MeshPhysicalMaterial,
} from 'three';
import type { Backface } from '../mesh.js';
import type { Frame } from './frame.js';

/** The types for which three.js supplies the shader. */
const BUILT_IN = new Set([
  'MeshBasicMaterial',
  'MeshDepthMaterial',
  'MeshLambertMaterial',
  'MeshMatcapMaterial',
  'MeshNormalMaterial',
  'MeshPhongMaterial',
  'MeshPhysicalMaterial',
  'MeshStandardMaterial',
  'MeshToonMaterial',
  'ShadowMaterial',
]);

/** What a material allows. Most of its properties change without notice, so they are read again in each frame. */
export class MaterialRole {
  /** Whether it leaves no trace where something nearer is drawn. */
  canBeHidden = false;
  /** Whether it fills the geometry's triangles where they are, and nothing else. */
  followsGeometry = false;
  /** Whether it hides all that is behind the pixels that it fills. */
  isSolid = false;
  /** Whether it runs three.js's own shader, which does not care how instances are numbered. */
  isBuiltIn = false;
  /** Whether it can push the GPU's depths back, and so uncover what an occluder has hidden. */
  uncovers = false;
  /** Whether it keeps later draws off its pixels, but lets earlier ones show. An occluder may come later. */
  masks = false;
  backface: Backface = 'clockwise';
  #frame = -1;

  constructor(readonly material: Material) {}

  refresh(frame: Frame): void {
    if (this.#frame !== frame.number) this.#read(frame);
  }

  #read(frame: Frame): void {
    this.#frame = frame.number;
    const material: Material & Partial<Pick<MeshPhysicalMaterial, 'wireframe' | 'displacementMap'>> = this.material;
    const { depthTest, depthWrite, depthFunc, side } = material;
    const keepsNearer = depthFunc === LessEqualDepth || depthFunc === LessDepth;

    this.isBuiltIn =
      frame.hasStockHooks &&
      BUILT_IN.has(material.type) &&
      material.onBeforeCompile === Material.prototype.onBeforeCompile &&
      material.onBeforeRender === Material.prototype.onBeforeRender;
    this.canBeHidden = depthTest && keepsNearer && !material.polygonOffset && !material.stencilWrite;
    this.followsGeometry =
      (this.isBuiltIn || frame.options.trustShader(material)) && !material.wireframe && !material.displacementMap;
    this.isSolid = this.canBeHidden && depthWrite && replacesColour(material) && !discards(material, frame);
    this.uncovers = depthTest && depthWrite && !keepsNearer && depthFunc !== EqualDepth && depthFunc !== NeverDepth;
    this.masks = depthTest && depthWrite && isInOpaqueList(material) && !replacesColour(material);

    const drawsBacks = (side === BackSide) !== frame.isMirrored;
    this.backface = side === DoubleSide ? 'none' : drawsBacks ? 'counter-clockwise' : 'clockwise';
  }
}

/** Whether the callbacks that every material and object inherits are still three.js's own, which are empty. */
export function hasStockHooks(): boolean {
  const isEmpty = (owner: object, name: string) => /^[^{=]*\{\s*\}$/.test(String(Reflect.get(owner, name)));
  return (
    ['onBeforeCompile', 'onBeforeRender'].every((name) => isEmpty(Material.prototype, name)) &&
    ['onBeforeRender', 'onAfterRender'].every((name) => isEmpty(Object3D.prototype, name))
  );
}

function isInOpaqueList({ transparent, transmission }: Material & { transmission?: number }): boolean {
  return !transparent && !transmission;
}

function replacesColour(material: Material): boolean {
  const { colorWrite, blending } = material;
  return colorWrite && isInOpaqueList(material) && (blending === NormalBlending || blending === NoBlending);
}

function discards(material: Material, frame: Frame): boolean {
  const isClipped = frame.hasGlobalClipping || (frame.hasLocalClipping && Boolean(material.clippingPlanes?.length));
  return isClipped || material.alphaTest > 0 || material.alphaHash || material.alphaToCoverage;
}
