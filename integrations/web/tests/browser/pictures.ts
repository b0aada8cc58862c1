/** Renders with and without a culler, and compares the pixels. */

import type { OcclusionCuller } from 'masked-occlusion/three';
import * as THREE from 'three';
import { countDraws, type DrawCounts } from '../../demo/count-draws.js';

const renderers = new Map<string, THREE.WebGLRenderer>();

/** A renderer in its first state. Tests share them, since a browser allows only a few. */
export function sharedRenderer(parameters: THREE.WebGLRendererParameters, width: number, height: number) {
  const key = JSON.stringify(parameters);
  const renderer = renderers.get(key) ?? new THREE.WebGLRenderer(parameters);
  renderers.set(key, renderer);
  renderer.setRenderTarget(null);
  renderer.setDrawingBufferSize(width, height, 1);
  renderer.shadowMap.enabled = true;
  renderer.clippingPlanes = [];
  renderer.localClippingEnabled = false;
  return renderer;
}

export interface Picture extends DrawCounts {
  readonly pixels: Uint32Array;
}

export function takePicture(renderer: THREE.WebGLRenderer, culler: OcclusionCuller, isCulled: boolean): Picture {
  culler.enabled = isCulled;
  const counts = countDraws(renderer, culler.scene, culler.camera);
  const target = renderer.getRenderTarget();
  const { width, height } = target ?? renderer.domElement;
  const bytes = new Uint8Array(4 * width * height);
  const gl = renderer.getContext();
  if (target) renderer.readRenderTargetPixels(target, 0, 0, width, height, bytes);
  else gl.readPixels(0, 0, width, height, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
  return { ...counts, pixels: new Uint32Array(bytes.buffer) };
}

export function differingPixels(first: Picture, second: Picture): number {
  return first.pixels.reduce((count, pixel, i) => count + Number(pixel !== second.pixels[i]), 0);
}
