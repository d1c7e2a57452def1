/** Interpolators and elevation grids. */

import { type Arrays, abs, floats, need, times } from "../shared.js";
import { count, difference, flag, open, pattern, spend } from "./coder.js";
import { Kind } from "./layout.js";
import { clamp, div, flatten, norm } from "./math.js";
import { indexOf, pastIndex, readScale, valueOf } from "./scale.js";
import { readColumn } from "./series.js";
import { Count, Flag } from "./tables.js";

const readKeys = (): number[] => {
  const total = count(Count.Keys);
  spend(total);
  const frames = count(Count.Frames);
  const scale = !frames || flag(Flag.RoundedKeys) ? readScale() : undefined;
  const end = scale && !frames ? indexOf(scale, 1) : frames;
  const readStep = pattern(Count.KeyStep);
  let tick = 0;
  return times(total, (key) => {
    spend();
    const isUsual = (!key || key === total - 1) && flag(key ? Flag.EndsCycle : Flag.StartsCycle);
    tick = isUsual
      ? key && end
      : clamp(tick + readStep(div(abs(end - tick), total - key)), -(2 ** 50), 2 ** 50);
    if (!scale) return tick / frames;
    if (!frames) return valueOf(scale, tick);
    const isTie = abs(pastIndex(scale, tick / frames)) > 0.49;
    return valueOf(
      scale,
      indexOf(scale, tick / frames) + difference(isTie ? Count.RoundedTie : Count.Rounded),
    );
  });
};

const readRotations = (keys: number[], total: number): Float32Array => {
  const isHinge = flag(Flag.Hinge);
  const hasAngles = isHinge || flag(Flag.AsWritten);
  const axes = readColumn(keys, 1, isHinge || total, hasAngles ? Kind.Normal : Kind.Key, 3);
  const angles = hasAngles ? readColumn(keys, 1, total, Kind.Key, 1) : [];
  return flatten(total, 4, (key) => {
    const axis = times(3, (at) => axes[(isHinge ? 0 : 3 * key) + at]);
    const angle = norm(axis);
    return hasAngles
      ? [...axis, angles[key]]
      : angle
        ? [...axis.map((part) => part / angle), angle]
        : [0, 0, 1, 0];
  });
};

/** Reads a track whose first part is open already. */
export const readTrack = (type: string, ofValues: string): Arrays => {
  const keys = readKeys();
  open(ofValues);
  const perKey = count(Count.PerKey) + 1;
  const total = perKey * keys.length + difference(Count.Unused);
  need(total >= 0);
  // The first letter tells Orientation, Normal and Scalar from the rest.
  const [letter] = type;
  const numbers =
    letter === "O"
      ? readRotations(keys, total)
      : readColumn(
          keys,
          perKey,
          total,
          letter === "N" ? Kind.Normal : Kind.Key,
          letter === "S" ? 1 : 3,
        );
  return { key: floats(keys), keyValue: numbers };
};

/** The attributes in the order they are coded: their node's field, their own, and their kind. */
export const ATTRIBUTES: [string, string, Kind][] = [
  ["normal", ".vector", Kind.Normal],
  ["texCoord", ".point", Kind.TexCoord],
  ["color", ".color", Kind.Color],
];

export const widthOf = (kind: Kind): number => (kind === Kind.TexCoord ? 2 : 3);

export const readTerrain = (): Arrays => {
  const columns = count(Count.Keys) + 1;
  const read = (kind: Kind, width: number): Float32Array =>
    readColumn([], columns, count(Count.Keys), kind, width);
  const arrays: Arrays = { height: read(Kind.Key, 1) };
  for (const [node, field, kind] of ATTRIBUTES) arrays[node + field] = read(kind, widthOf(kind));
  return arrays;
};
