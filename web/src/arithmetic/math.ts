/** Vectors and integers. The order of every operation is part of the format. */

import { abs, floats, floor, imul, max, min, sqrt } from "../shared.js";

/** Three numbers; an array of fewer components leaves the rest at zero. */
export type Vector = number[];

export const ZERO: Vector = [0, 0, 0];

/** No corner, face or slot: an index beyond every list. */
export const NONE = 1e9;

/** `a + b * factor`. */
export const add = (a: Vector, b: Vector, factor = 1): Vector => [
  a[0] + b[0] * factor,
  a[1] + b[1] * factor,
  a[2] + b[2] * factor,
];

export const sub = (a: Vector, b: Vector): Vector => add(a, b, -1);

export const mul = (a: Vector, factor: number): Vector => [
  a[0] * factor,
  a[1] * factor,
  a[2] * factor,
];

export const mid = (a: Vector, b: Vector): Vector => mul(add(a, b), 0.5);

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export const cross = (a: Vector, b: Vector): Vector => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

export const norm = (a: Vector): number => sqrt(dot(a, a));

/** A vector of length 1; zero stays zero. */
export const unit = (a: Vector): Vector => (norm(a) ? mul(a, 1 / norm(a)) : a);

/** The distance between two vectors, summed over the axes. */
export const gap = (a: Vector, b = ZERO): number =>
  abs(a[0] - b[0]) + abs(a[1] - b[1]) + abs(a[2] - b[2]);

export const clamp = (x: number, low: number, high: number): number => min(max(x, low), high);

/** The whole part of `a / b`. */
export const div = (a: number, b: number): number => floor(a / b);

const double = new DataView(new ArrayBuffer(8));

/** The binary logarithm of a positive number, linear between powers of two. */
export const log2 = (x: number): number => {
  double.setFloat64(0, x);
  return double.getInt32(0) / 2 ** 20 - 1023;
};

/** The inverse of `log2`. */
export const exp2 = (x: number): number => {
  double.setFloat64(0, 0);
  double.setInt32(0, (x + 1023) * 2 ** 20);
  return double.getFloat64(0);
};

/** The number of bits in the whole part of `x`, up to `most`. */
export const bitLength = (x: number, most = 64): number => clamp(floor(log2(x)) + 1, 0, most);

/** Folds one more value into a hash. Both may be any safe integer, which wraps to 32 bits. */
export const mix = (key: number, value: number): number => {
  key = imul(key + 1, 0x9e3779b1);
  return imul((key ^ (key >>> 15)) + value, 0x2c1b3c6d);
};

/** `radix` to the size of `exponent`, by repeated multiplication. */
export const power = (radix: number, exponent: number): number =>
  exponent ? power(radix, abs(exponent) - 1) * radix : 1;

/** The first `width` components of `count` vectors, as 32-bit floats that must be finite. */
export const flatten = (
  count: number,
  width: number,
  vectorAt: (at: number) => Vector,
): Float32Array => {
  const numbers = new Float32Array(count * width);
  for (let at = 0; at < count; at++) {
    const vector = vectorAt(at);
    for (let axis = 0; axis < width; axis++) numbers[at * width + axis] = vector[axis];
  }
  return floats(numbers);
};
