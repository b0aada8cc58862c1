import { OcclusionCuller, type CullerOptions } from 'masked-occlusion/three';
import * as THREE from 'three';
import { afterwards, assert, assertEqual } from './cases.js';
import { differingPixels, sharedRenderer, takePicture, type Picture } from './pictures.js';

type BasicMesh = THREE.Mesh<THREE.BufferGeometry, THREE.Material>;

export function cube(color: THREE.ColorRepresentation, x: number, y: number, z: number): BasicMesh {
  const mesh = new THREE.Mesh(new THREE.BoxGeometry(), new THREE.MeshBasicMaterial({ color }));
  mesh.position.set(x, y, z);
  return mesh;
}

/** A camera at z = 10 looks at a one-sided `wall` of 6×6 at the origin. That hides the `target`, a cube at z = -5. */
export class Stage {
  /** Those of the last culled render. */
  statistics: OcclusionCuller['statistics'] | undefined;

  private constructor(
    readonly renderer: THREE.WebGLRenderer,
    readonly scene: THREE.Scene,
    readonly camera: THREE.PerspectiveCamera,
    readonly culler: OcclusionCuller,
    readonly wall: BasicMesh,
    readonly target: BasicMesh,
  ) {}

  /** It has been rendered once, and the target was culled. So a test of a change also tests that it is noticed. */
  static async create(options: CullerOptions = {}, parameters: THREE.WebGLRendererParameters = {}): Promise<Stage> {
    const renderer = sharedRenderer(parameters, 128, 128);
    const camera = new THREE.PerspectiveCamera(60, 1, 0.5, 100);
    camera.position.z = 10;
    const wall = new THREE.Mesh(new THREE.PlaneGeometry(6, 6), new THREE.MeshBasicMaterial({ color: 'grey' }));
    const target = cube('red', 0, 0, -5);
    const scene = new THREE.Scene().add(wall, target);
    const culler = await OcclusionCuller.create(renderer, scene, camera, options);
    afterwards(() => culler.dispose());
    const stage = new Stage(renderer, scene, camera, culler, wall, target);
    stage.expectCulled();
    return stage;
  }

  /** Renders with the culler and then without, and requires the same pixels. Returns what the first drew. */
  compare(): { drawn: THREE.Object3D[]; culled: Picture; plain: Picture } {
    const { renderer, culler } = this;
    const drawn: THREE.Object3D[] = [];
    // eslint-disable-next-line @typescript-eslint/unbound-method -- It is called on its object, and put back.
    const draw = renderer.renderBufferDirect;
    renderer.renderBufferDirect = (...parameters) => {
      if (parameters[0] === culler.camera) drawn.push(parameters[4]);
      draw.apply(renderer, parameters);
    };
    let culled;
    try {
      culled = takePicture(renderer, culler, true);
    } finally {
      renderer.renderBufferDirect = draw;
    }
    this.statistics = culler.statistics;
    const plain = takePicture(renderer, culler, false);
    culler.enabled = true;
    assertEqual(differingPixels(culled, plain), 0, 'pixels that culling changed');
    return { drawn, culled, plain };
  }

  expectCulled(object: THREE.Object3D = this.target): void {
    assert(!this.compare().drawn.includes(object), 'the object should be culled, but was drawn');
    assert(this.statistics?.culledDraws, 'the object was not drawn, but not because of the culler');
  }

  expectDrawn(object: THREE.Object3D = this.target): void {
    assert(this.compare().drawn.includes(object), 'the object should be drawn, but was not');
  }

  /** Renders for as long as a changed geometry waits to be baked again. */
  settle(): void {
    for (let i = 0; i < 30; i++) this.renderer.render(this.scene, this.culler.camera);
  }

  /** Puts an object in the place of the wall or the target. */
  replace<T extends THREE.Object3D>(old: THREE.Object3D, object: T): T {
    object.position.copy(old.position);
    this.scene.remove(old).add(object);
    return object;
  }
}

/** Makes a mesh like this one, with one bone that moves all of it. */
export function skinned({ geometry, material }: BasicMesh): THREE.SkinnedMesh {
  const { count } = geometry.attributes.position;
  const weights = new Float32Array(4 * count).map((_, i) => Number(i % 4 === 0));
  const rigged = geometry.clone().setAttribute('skinWeight', new THREE.BufferAttribute(weights, 4));
  rigged.setAttribute('skinIndex', new THREE.BufferAttribute(new Uint16Array(4 * count), 4));
  const [mesh, bone] = [new THREE.SkinnedMesh(rigged, material), new THREE.Bone()];
  mesh.add(bone).bind(new THREE.Skeleton([bone]));
  return mesh;
}

/** Makes a mesh like this one, which a morph target moves along x. */
export function morphed({ geometry, material }: BasicMesh, x: number): THREE.Mesh {
  const morphing = geometry.clone();
  morphing.morphAttributes.position = [geometry.clone().translate(x, 0, 0).attributes.position];
  const mesh = new THREE.Mesh(morphing, material);
  mesh.morphTargetInfluences = [1];
  return mesh;
}

/** Makes a material's shader move every vertex along x. */
export function shiftInShader(material: THREE.Material, x: number): void {
  material.onBeforeCompile = (shader) => {
    const shifted = `vec3 transformed = position + vec3(${x.toFixed(1)}, 0.0, 0.0);`;
    shader.vertexShader = shader.vertexShader.replace('#include <begin_vertex>', shifted);
  };
  material.customProgramCacheKey = () => `shifted by ${x}`;
  material.needsUpdate = true;
}
