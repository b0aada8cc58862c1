/** How the culler attaches to the renderer, and lets go of it. */

import * as THREE from 'three';
import { EffectComposer } from 'three/addons/postprocessing/EffectComposer.js';
import { RenderPass } from 'three/addons/postprocessing/RenderPass.js';
import { afterwards, assert, assertEqual, assertThrows, test } from './cases.js';
import { Stage } from './stage.js';

test('a render leaves the scene as it was, and sends it no events', async () => {
  const stage = await Stage.create();
  const { scene, camera, wall } = stage;
  const before = JSON.stringify(scene);
  let strays = 0;
  scene.addEventListener('childadded', () => strays++);
  scene.onBeforeRender = scene.onAfterRender = wall.onAfterRender = () => void (strays += scene.children.length - 2);
  stage.compare();
  camera.layers.disableAll();
  stage.compare();
  scene.visible = false;
  stage.compare();
  scene.visible = true;
  assertEqual(strays, 0, 'children that the program could see');
  assertEqual(JSON.stringify(scene), before, 'the scene');
});

test('after dispose, nothing is culled', async () => {
  const stage = await Stage.create();
  stage.culler.dispose();
  stage.expectDrawn();
});

test('a render through an EffectComposer is culled', async () => {
  const { renderer, scene, camera } = await Stage.create();
  const composer = new EffectComposer(renderer);
  afterwards(() => composer.dispose());
  composer.addPass(new RenderPass(scene, camera));
  composer.renderToScreen = false;
  composer.render();
  assertEqual(renderer.info.render.calls, 1, 'draws');
});

test('culling goes on after the context is lost and restored', async () => {
  const stage = await Stage.create({}, { stencil: true });
  const { renderer } = stage;
  const next = (type: string) => new Promise((resolve) => renderer.domElement.addEventListener(type, resolve));
  const lists = renderer.renderLists;
  renderer.forceContextLoss();
  await next('webglcontextlost');
  // A context can be restored only once its loss has been handled.
  await new Promise((resolve) => setTimeout(resolve));
  renderer.forceContextRestore();
  await next('webglcontextrestored');
  assert(renderer.renderLists !== lists, 'the renderer should have made new lists');
  stage.expectCulled();
});

test('a callback that throws leaves no stale occluder behind', async () => {
  const trustShader = (): boolean => {
    throw new Error('from the callback');
  };
  // The renderer does not tidy up after an error, so this test has one to itself.
  const stage = await Stage.create({ trustShader }, { alpha: true });
  const { material } = stage.target;
  stage.wall.removeFromParent();
  stage.target.material = new THREE.ShaderMaterial();
  await assertThrows(() => stage.compare(), /from the callback/);
  stage.target.material = material;
  stage.expectDrawn();
  assertEqual(stage.scene.children.length, 1, 'children');
});
