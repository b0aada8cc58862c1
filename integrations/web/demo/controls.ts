import * as THREE from 'three';

const DIRECTIONS = new Map([
  ['KeyW', new THREE.Vector3(0, 0, -1)],
  ['KeyA', new THREE.Vector3(-1, 0, 0)],
  ['KeyS', new THREE.Vector3(0, 0, 1)],
  ['KeyD', new THREE.Vector3(1, 0, 0)],
]);
const RADIANS_PER_PIXEL = 0.004;

/** W, A, S and D fly the camera, and dragging turns it. */
export class Controls {
  readonly #held = new Set<THREE.Vector3>();
  readonly #dragged = new THREE.Vector2();

  constructor(canvas: HTMLCanvasElement) {
    addEventListener('keydown', ({ code }) => {
      const direction = DIRECTIONS.get(code);
      if (direction) this.#held.add(direction);
    });
    addEventListener('keyup', ({ code }) => {
      const direction = DIRECTIONS.get(code);
      if (direction) this.#held.delete(direction);
    });
    addEventListener('blur', () => this.#held.clear());
    canvas.addEventListener('pointermove', ({ buttons, movementX, movementY }) => {
      if (buttons === 1) this.#dragged.add({ x: movementX, y: movementY });
    });
  }

  /** Returns whether the user has moved the camera. */
  steer(camera: THREE.Camera, distance: number): boolean {
    if (this.#held.size === 0 && this.#dragged.lengthSq() === 0) return false;
    const angles = camera.rotation.reorder('YXZ');
    const pitch = THREE.MathUtils.clamp(angles.x - this.#dragged.y * RADIANS_PER_PIXEL, -1.5, 1.5);
    angles.set(pitch, angles.y - this.#dragged.x * RADIANS_PER_PIXEL, 0);
    this.#dragged.set(0, 0);
    for (const direction of this.#held) camera.translateOnAxis(direction, distance);
    return true;
  }
}
