/**
 * Hands decoded arrays to a viewer, from inside a VRML Script node.
 *
 * The names declared here are the Script's own fields and events, which
 * `scene/src/decoder/protos.rs` writes, and the viewer's field types.
 */

import type { Arrays } from "../shared.js";

/** A node as a Script sees it. */
type SceneNode = Record<string, unknown>;

type List = new () => unknown[];
type Item = new (...numbers: number[]) => unknown;
declare const MFInt32: List, MFFloat: List, MFVec2f: List, MFVec3f: List;
declare const MFColor: List, MFRotation: List;
declare const SFVec2f: Item, SFVec3f: Item, SFColor: Item, SFRotation: Item;

/** The node's type without `Coded`. */
declare const type: string;
/** The interpolator, or a stand-in for the geometry that holds the same child nodes. */
declare const node: SceneNode;
/** For an interpolator, `minAngle` is its `fraction`, and `maxAngle` the latest event of that. */
declare const latch: { minAngle: number; maxAngle: number } | null;

/** What `maxAngle` is until it is set. */
const NO_FRACTION = -1;

/** The types of the field at `path`, and the numbers in one item. */
const typesOf = (path: string): [List, Item?, number?] => {
  // A path such as `coord.point` tells its type, and `keyValue` leaves that to the node.
  const name = path === "keyValue" ? type : path;
  if (/x$/.test(name)) return [MFInt32];
  if (/^[khS]/.test(name)) return [MFFloat];
  if (/^t/.test(name)) return [MFVec2f, SFVec2f, 2];
  if (/^O/.test(name)) return [MFRotation, SFRotation, 4];
  return /^col/i.test(name) ? [MFColor, SFColor, 3] : [MFVec3f, SFVec3f, 3];
};

/**
 * Fills the node.
 *
 * @param send Sends a geometry's own array, which can be set only by an event.
 * @param overwrites Whether to fill fields that hold something. Otherwise that is taken to be
 * newer than the code: a morph may have begun before this script ran.
 */
export const fill = (
  arrays: Arrays,
  send: (path: string, list: unknown[]) => void,
  overwrites: boolean,
): void => {
  for (const path in arrays) {
    const numbers = arrays[path] as Float32Array | Int32Array;
    const [List, Item, width = 1] = typesOf(path);
    const list = new List();
    for (let at = 0; at < numbers.length; at += width) {
      list[at / width] = Item ? new Item(...numbers.subarray(at, at + width)) : numbers[at];
    }
    if (!numbers.length) continue;
    const [child, field = child] = path.split(".");
    const holder = path === child ? null : node[child];
    const owner = (latch ? node : holder) as Record<string, unknown[]> | null;
    if (!owner) send(path, list);
    else if (overwrites || !owner[field].length) owner[field] = list;
  }
  // An interpolator without keys ignores its input, which may never come again.
  if (latch && (latch.minAngle || latch.maxAngle !== NO_FRACTION))
    node["set_fraction"] = latch.minAngle;
};
