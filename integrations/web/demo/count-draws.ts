import type { Camera, Object3D, WebGLRenderer } from 'three';

export interface DrawCounts {
  /** The draw calls of the main view, and their triangles. */
  readonly draws: number;
  readonly triangles: number;
  readonly shadowDraws: number;
  /** The time in `renderer.render`. */
  readonly milliseconds: number;
}

/** Renders, and splits three.js's own counts between the shadow maps and the main view. */
export function countDraws(renderer: WebGLRenderer, scene: Object3D, camera: Camera): DrawCounts {
  const { shadowMap, info } = renderer;
  // eslint-disable-next-line @typescript-eslint/unbound-method -- It is called on its object, and put back.
  const renderShadows = shadowMap.render;
  let shadows = { calls: 0, triangles: 0 };
  shadowMap.render = (...parameters) => {
    renderShadows.apply(shadowMap, parameters);
    shadows = { ...info.render };
  };
  // Otherwise a render inside this one, as for a mirror, would start the counts again.
  info.autoReset = false;
  info.reset();
  const start = performance.now();
  renderer.render(scene, camera);
  const milliseconds = performance.now() - start;
  shadowMap.render = renderShadows;
  info.autoReset = true;
  const [draws, triangles] = [info.render.calls - shadows.calls, info.render.triangles - shadows.triangles];
  return { draws, triangles, shadowDraws: shadows.calls, milliseconds };
}
