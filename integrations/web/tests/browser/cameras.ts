/** Cameras, and what they draw to. */

import { OcclusionCuller } from 'masked-occlusion/three';
import * as THREE from 'three';
import { Reflector } from 'three/addons/objects/Reflector.js';
import { afterwards, assert, assertEqual, test } from './cases.js';
import { differingPixels } from './pictures.js';
import { Stage } from './stage.js';

function orthographic(): THREE.OrthographicCamera {
  return new THREE.OrthographicCamera(-8, 8, 8, -8, 0.5, 100).translateZ(10);
}

function expectSize({ culler }: Stage, size: [number, number]): void {
  assertEqual([culler.buffer.width, culler.buffer.height], size, "the buffer's size");
}

for (const reversedDepthBuffer of [false, true]) {
  for (const kind of ['perspective', 'orthographic']) {
    test(`a camera is ${kind}, with ${reversedDepthBuffer ? 'reversed' : 'ordinary'} depth`, async () => {
      const stage = await Stage.create({}, reversedDepthBuffer ? { reversedDepthBuffer } : {});
      if (kind === 'orthographic') stage.culler.camera = orthographic();
      // three.js reverses a camera during its first render.
      stage.expectCulled();
      assertEqual(stage.culler.camera.reversedDepth, reversedDepthBuffer, 'whether three.js reversed the camera');
      stage.expectCulled();
      stage.target.position.z = 5;
      stage.expectDrawn();
      stage.target.position.set(4.5, 0, -5);
      stage.expectDrawn();
    });
  }
}

test('a camera that flips the picture makes the GPU draw the other side', async () => {
  const stage = await Stage.create();
  stage.camera.projectionMatrix.scale(new THREE.Vector3(-1, 1, 1));
  stage.expectDrawn();
  stage.wall.material.side = THREE.BackSide;
  stage.expectCulled();
});

test('a camera with a view offset and a parent', async () => {
  const stage = await Stage.create();
  stage.scene.add(new THREE.Group().add(stage.camera));
  stage.camera.setViewOffset(256, 256, 100, 60, 128, 128);
  stage.expectCulled();
  stage.camera.parent?.translateX(12).rotateY(0.1);
  stage.camera.lookAt(stage.target.position);
  stage.expectDrawn();
});

test("the buffer has the canvas's real pixel size, or the viewport's, or the render target's", async () => {
  const stage = await Stage.create();
  stage.renderer.setPixelRatio(2);
  stage.renderer.setSize(101, 75);
  stage.expectCulled();
  expectSize(stage, [202, 150]);

  stage.renderer.setViewport(10, 5, 64, 60);
  stage.expectCulled();
  expectSize(stage, [128, 120]);

  const target = new THREE.WebGLRenderTarget(300, 180, { samples: 4 });
  afterwards(() => target.dispose());
  stage.renderer.setRenderTarget(target);
  stage.expectCulled();
  expectSize(stage, [300, 180]);
});

for (const antialias of [false, true]) {
  test(`an object creeps past an edge without popping, with antialiasing ${antialias ? 'on' : 'off'}`, async () => {
    const stage = await Stage.create({}, antialias ? { antialias } : {});
    const gl = stage.renderer.getContext();
    assertEqual(gl.getParameter(gl.SAMPLES) > 1, antialias, 'whether the canvas is multisampled');
    stage.culler.camera = orthographic();
    // The wall ends just past a column of pixel centres, and a pixel is 1/8 wide.
    stage.wall.position.x = 0.07;
    const hidden = stage.compare().plain;
    let [culled, showing] = [0, 0];
    for (let x = 2.2; x < 2.8; x += 0.01) {
      stage.target.position.x = x;
      const { drawn, plain } = stage.compare();
      if (!drawn.includes(stage.target)) culled++;
      if (differingPixels(plain, hidden) > 0) showing++;
    }
    assert(culled > 10 && showing > 5, `it should be culled and then show, not ${culled} and ${showing} times`);
  });
}

test('with a bufferScale of 4, what antialiasing shows through a slit between pixel centres is drawn', async () => {
  const stage = await Stage.create({ bufferScale: 4 }, { antialias: true });
  stage.culler.camera = orthographic();
  // The slit is a fifth of a pixel wide, around the samples that lie 1/8 of a pixel from its left side.
  const [pixel, right] = [1 / 8, stage.wall.clone()];
  stage.wall.position.x = -3 + 0.025 * pixel;
  right.position.x = 3 + 0.225 * pixel;
  stage.scene.add(right);
  const withTarget = stage.compare().culled;
  stage.target.visible = false;
  assert(differingPixels(withTarget, stage.compare().culled) > 0, 'the target should show through the slit');
});

test('a mirror shows what is culled from the main view', async () => {
  const stage = await Stage.create();
  const mirror = new Reflector(new THREE.PlaneGeometry(20, 10));
  afterwards(() => mirror.dispose());
  mirror.position.set(5, 0, -5);
  stage.target.position.z = -12;
  stage.target.scale.setScalar(2);
  stage.scene.add(mirror.rotateY(-Math.PI / 2));
  stage.expectCulled();
  const withTarget = stage.compare().culled;
  stage.target.visible = false;
  assert(differingPixels(withTarget, stage.compare().culled) > 10, 'the reflection should be in the picture');
});

test('each camera has a culler of its own, and other cameras are not culled', async () => {
  const { renderer, scene, camera, wall } = await Stage.create();
  wall.material.side = THREE.DoubleSide;
  const [twin, behind] = [camera.clone(), camera.clone().translateZ(-20).rotateY(Math.PI)];
  const drawsFrom = (from: THREE.Camera) => {
    renderer.render(scene, from);
    return renderer.info.render.calls;
  };
  assertEqual([camera, twin, behind].map(drawsFrom), [1, 2, 2], 'draws with one culler');
  for (const other of [twin, behind]) {
    const culler = await OcclusionCuller.create(renderer, scene, other);
    afterwards(() => culler.dispose());
  }
  assertEqual([camera, twin, behind].map(drawsFrom), [1, 1, 2], 'draws with three');
});

test('nothing is culled in a render target that has no depth buffer', async () => {
  const stage = await Stage.create();
  const target = new THREE.WebGLRenderTarget(128, 128, { depthBuffer: false });
  afterwards(() => target.dispose());
  stage.renderer.setRenderTarget(target);
  stage.expectDrawn();
});

test('a view that cannot be culled is drawn, and the statistics say why', async () => {
  const { renderer, scene, camera, culler } = await Stage.create();
  const expectSkipped = (reason: string) => {
    renderer.render(scene, culler.camera);
    assert(culler.statistics.skipped?.includes(reason), `"${String(culler.statistics.skipped)}" should say ${reason}`);
  };
  culler.camera = new THREE.PerspectiveCamera(60, NaN);
  expectSkipped('NaN');
  culler.camera = new THREE.ArrayCamera([Object.assign(camera, { viewport: new THREE.Vector4(0, 0, 64, 64) })]);
  expectSkipped('ArrayCamera');
  assertEqual(renderer.info.render.calls, 2, 'draws');
  culler.camera = camera;
  renderer.setViewport(0, 0, 0, 0);
  expectSkipped('viewport');
});
