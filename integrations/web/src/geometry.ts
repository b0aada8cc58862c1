import { checkNumbers } from './checks.js';
import { LIMITS } from './limits.js';

/** The 16 numbers of a 4×4 matrix, column by column, as in WebGL, gl-matrix and three.js's `Matrix4.elements`. */
export type Matrix = ArrayLike<number>;

/** A box along the axes, as 6 numbers: the least x, y and z, and then the greatest. */
export type Bounds = ArrayLike<number>;

export const IDENTITY: Matrix = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];

/** How far a general inverse may leave the bottom row from 0, 0, 0, 1. The library allows a little more. */
const AFFINE_TOLERANCE = 1e-6;

/** Whether all are within `LIMITS.coordinate`, which NaN is not. */
export function areInRange(numbers: ArrayLike<number>): boolean {
  for (let i = 0; i < numbers.length; i++) {
    if (!(Math.abs(numbers[i]) <= LIMITS.coordinate)) return false;
  }
  return true;
}

export function isAffine(matrix: Matrix): boolean {
  return Math.abs(matrix[3]) + Math.abs(matrix[7]) + Math.abs(matrix[11]) + Math.abs(matrix[15] - 1) < AFFINE_TOLERANCE;
}

export function checkInRange(name: string, numbers: ArrayLike<number>): void {
  if (!areInRange(numbers)) throw new RangeError(`${name} must hold no NaN, and nothing beyond ±1e18`);
}

export function checkMatrix(matrix: Matrix): void {
  checkNumbers('matrix', matrix, 16);
  checkInRange('matrix', matrix);
  if (!isAffine(matrix)) throw new RangeError('the bottom row of matrix must be 0, 0, 0, 1: is it transposed?');
}

export function checkBounds(bounds: Bounds): void {
  checkNumbers('bounds', bounds, 6);
  checkInRange('bounds', bounds);
  if (bounds[0] > bounds[3] || bounds[1] > bounds[4] || bounds[2] > bounds[5]) {
    throw new RangeError('bounds must have the least x, y and z first, and then the greatest');
  }
}
