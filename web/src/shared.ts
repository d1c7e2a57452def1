/** What both styles of Coded node have in common: their result and their errors. */

/**
 * A node's flat arrays, by the field that each belongs in. A name with a dot is a field of a child
 * node. An array that is missing or empty is not in the code.
 */
export interface Arrays {
  coordIndex?: Int32Array;
  texCoordIndex?: Int32Array;
  normalIndex?: Int32Array;
  colorIndex?: Int32Array;
  "coord.point"?: Float32Array;
  "texCoord.point"?: Float32Array;
  "normal.vector"?: Float32Array;
  "color.color"?: Float32Array;
  height?: Float32Array;
  key?: Float32Array;
  keyValue?: Float32Array;
  [path: string]: Float32Array | Int32Array | undefined;
}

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
