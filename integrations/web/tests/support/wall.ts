/** The setting of the tests in Node: a camera at the origin looks down -z, at a wall that is 10 away. */

import type { Matrix, Mesh, View } from 'masked-occlusion';
import { Matrix4, PerspectiveCamera } from 'three';

export const at = (x: number, y: number, z: number): Matrix => new Matrix4().makeTranslation(x, y, z).elements;

export const VIEW: View = {
  worldToView: at(0, 0, 0),
  projection: new PerspectiveCamera(90, 1, 0.5, 100).projectionMatrix.elements,
};

export const WALL: Mesh = {
  positions: new Float32Array([-5, -5, -10, 5, -5, -10, 5, 5, -10, -5, 5, -10]),
  indices: new Uint16Array([0, 1, 2, 0, 2, 3]),
};

export const CUBE = [-1, -1, -1, 1, 1, 1];
export const [BEFORE, BEHIND, OUTSIDE] = [at(0, 0, -5), at(0, 0, -20), at(0, 0, 20)];
