/** What both styles of Coded node have in common: their result and their errors. */

/**
 * A node's arrays, by the field that each belongs in: `coordIndex`, `coord.point`, `keyValue` and
 * so on. A name with a dot is a field of a child node. An empty array is not in the code.
 */
export type Arrays = Record<string, Float32Array | Int32Array>;

/** Throws unless `condition` holds. */
export const need = (condition: unknown, cause = "is damaged"): void => {
  if (!condition) throw Error("the code " + cause);
};

// A VRML Script looks globals up slowly, so these are looked up once.
export const { abs, floor, imul, max, min, sqrt } = Math;

/** `make` of 0, 1 and so on, `length` times. */
export const times = <T>(length: number, make: (at: number) => T): T[] => {
  const list = [];
  for (let at = 0; at < length; at++) list.push(make(at));
  return list;
};

/** 32-bit floats, all of which must be finite. */
export const floats = (numbers: ArrayLike<number>): Float32Array => {
  const rounded = new Float32Array(numbers);
  for (const number of rounded) need(number - number === 0);
  return rounded;
};
