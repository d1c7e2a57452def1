/** Decodes one Coded node of the word style to typed arrays. `docs/words.md` has the rules. */

import { type Arrays, floats, floor, max, need, sqrt } from "./shared.js";
import { readFaces } from "./words/faces.js";

export type { Arrays };

/** The types that have a word form, without `Coded`. */
export type NodeType = "IndexedFaceSet" | "PositionInterpolator" | "OrientationInterpolator";

/** The fields of a node that hold its words, as they are written. */
export interface Words {
  code?: ArrayLike<number>;
  "coord.point"?: ArrayLike<number>;
  "texCoord.point"?: ArrayLike<number>;
  key?: ArrayLike<number>;
  keyValue?: ArrayLike<number>;
  pos?: number;
  tex?: number;
  ks?: number;
  ob?: number;
}

const MOST_BITS = 24;
const { fround } = Math;

/** The numbers of a field that must have whole rows of `width`, and at least one. */
const rows = (words: ArrayLike<number> | undefined, width: number): Float32Array => {
  const numbers = floats(words ?? []);
  need(
    numbers.length && !(numbers.length % width),
    "has an array that is empty or ends inside a vector",
  );

  return numbers;
};

/** Sums points backwards from the last, in single precision. */
const readPoints = (
  words: ArrayLike<number> | undefined,
  width: number,
  step = NaN,
): Float32Array => {
  const points = rows(words, width);
  const [rounded] = floats([step]);
  for (let at = points.length - width; at--;)
    points[at] = points[at + width] + fround(rounded * points[at]);
  return floats(points);
};

const readFaceSet = (words: Words): Arrays => {
  const points = readPoints(words["coord.point"], 3, words.pos);
  const arrays: Arrays = { "coord.point": points };
  let seams = 0;
  if (words["texCoord.point"]?.length) {
    seams =
      (arrays["texCoord.point"] = readPoints(words["texCoord.point"], 2, words.tex)).length / 2;
    if (seams === points.length / 3) seams = 0;
  }
  return { ...arrays, ...readFaces(words.code ?? [], points.length / 3, seams) };
};

/** Turns the words between the first and the last key into times. */
const readKeys = (keys: Float32Array, frames = 0): Float32Array => {
  need(frames >= 1, "has a ks below 1");
  const last = keys.length - 1;
  const end = floor(keys[last] * frames + 0.5);
  let frame = floor(keys[0] * frames + 0.5);
  for (let at = 1; at < last; at++) {
    frame = frame + floor((end - frame) / (last + 1 - at)) + keys[at];
    keys[at] = frame / frames;
  }
  return floats(keys);
};

const readValues = ({ keyValue, pos = NaN, ob = 0 }: Words, isRotation: boolean): Float32Array => {
  const width = isRotation ? 4 : 3;
  const values = rows(keyValue, width);
  const [step] = floats([isRotation ? ob : pos]);
  need(!isRotation || (ob >= 1 && ob <= MOST_BITS), "has an ob outside 1 to 24");
  // A projection is never a difference.
  for (let column = +isRotation; column < width; column++) {
    for (let at = column + width, sum = 0; at < values.length; at += width) {
      sum += values[at];
      values[at] = values[column] + (isRotation ? sum / ((1 << ob) - 1) : step * sum);
    }
  }
  for (let at = 0; isRotation && at < values.length; at += 4) {
    const [projection, u, v] = values.subarray(at);
    need(
      projection >= 0 && projection < 6 && !(projection % 1),
      "has a projection other than 0 to 5",
    );
    const axis = [u, v];
    axis.splice(projection >> 1, 0, sqrt(max(0, 1 - u * u - v * v)) * (projection % 2 ? -1 : 1));
    values.set(axis, at);
  }
  return floats(values);
};

/**
 * Decodes a node's words, and leaves them unchanged.
 *
 * @throws If the words break a rule of the format.
 */
export const decodeNode = (type: NodeType, words: Words): Arrays =>
  type === "IndexedFaceSet"
    ? readFaceSet(words)
    : {
        key: readKeys(rows(words.key, 1), words.ks),
        keyValue: readValues(words, type === "OrientationInterpolator"),
      };
