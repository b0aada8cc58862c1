import type { Camera, Object3D } from 'three';

/** Something to walk through. */
export interface Level {
  readonly root: Object3D;
  /** Its size as a multiple of the city's. Speeds, the clip planes and the reach of shadows go by it. */
  readonly scale: number;
  /** Puts the camera on a path, of which one lap takes `progress` from 0 to 1. */
  walk(camera: Camera, progress: number): void;
}
