/** Decodes one Coded node of the default, arithmetic style to typed arrays. */

import { open } from "./arithmetic/coder.js";
import { partsOf } from "./arithmetic/envelope.js";
import { readMesh } from "./arithmetic/mesh.js";
import { readTerrain, readTrack } from "./arithmetic/track.js";
import type { Arrays } from "./shared.js";

export type { Arrays };

/** A node's type without `Coded`. */
export type NodeType =
  | "IndexedFaceSet"
  | "IndexedLineSet"
  | "PointSet"
  | "ElevationGrid"
  | `${"Position" | "Orientation" | "Scalar" | "Color" | "Coordinate" | "Normal"}Interpolator`;

/**
 * Decodes a node's `data` string, which unpacks to at most 1,024 numbers a character.
 *
 * @param offset The node's `offset` field, if it has one.
 * @throws If the string is damaged, or is of a newer format.
 */
export const decodeNode = (type: NodeType, data: string, offset?: ArrayLike<number>): Arrays => {
  const isTrack = /tor$/.test(type);
  const parts = partsOf(data, isTrack ? 2 : 1);
  open(parts[0]);
  return isTrack
    ? readTrack(type, parts[1])
    : /Grid/.test(type)
      ? readTerrain()
      : readMesh(/Face/.test(type), offset);
};
