/** The header of the array of vectors that is being read, and what a predictor knows of each. */

import { floor, max, min, need, times } from "../shared.js";
import { count, difference, flag, spend } from "./coder.js";
import { NONE, type Vector, clamp, exp2, mul, norm } from "./math.js";
import { type Scale, makeScale, perUnit, readScale } from "./scale.js";
import { Count, Flag } from "./tables.js";

export const enum Kind {
  Point,
  TexCoord,
  Normal,
  Color,
  Key,
}

export const enum Guess {
  Special,
  Smooth,
  Exact,
  /** Four neighbours' values. */
  Near,
  /** Three other places on a regular grid. */
  Lattice = 7,
}

export interface Hints {
  guesses: (Vector | undefined)[];
  /** Three slots nearby. */
  near: number[];
  valences: number;
  situation: number;
  trust: number;
  extent: number;
}

export const blankHints = (): Hints => ({
  guesses: Array<Vector>(10),
  near: [NONE, NONE, NONE],
  valences: 0,
  situation: 0,
  trust: 0,
  extent: 0,
});

export let kind: Kind;
export let width: number;
/** A scale for each axis; all but the first grid hold points shared with other meshes. */
export let grids: Scale[][];
/** The radius of the octahedron that normals lie on, or 0. */
export let radius: number;
export let spread: number;
/** The size of a step among typical values. */
export let step: number;
export let lean: number;
/** The vectors so far, by slot. */
export let values: Vector[];

const readGrid = (usual?: number): Scale[] => {
  let scale = readScale(usual);
  const { exponent } = scale;
  return times(width, (axis) =>
    axis && !flag(Flag.SameScale) ? (scale = readScale(exponent)) : scale,
  );
};

const cubic = (exponent: number): Scale[] => times(width, () => makeScale(2, exponent));

export const readLayout = (itsKind: Kind, itsWidth: number): void => {
  kind = itsKind;
  width = itsWidth;
  values = [];
  spread = radius =
    kind === Kind.Normal && flag(Flag.Octahedron)
      ? clamp(333 + difference(Count.Radius), 1, 2 ** 20)
      : 0;
  step = 1;
  grids = [
    radius
      ? cubic(0)
      : kind % 2 && flag(Flag.UsualGrid)
        ? cubic(kind === Kind.Color ? -8 : -12)
        : readGrid(),
  ];
  while (kind === Kind.Point && flag(Flag.MoreGrids)) {
    spend(64);
    need(grids.push(readGrid(grids[0][0].exponent)) <= 4096);
  }
  if (!radius) {
    const finest = (size: number): number =>
      1 / max(...grids[0].map((scale) => perUnit(scale, size)));
    spread = finest(0) * exp2(2 * min(count(Count.Spread), 160) + 1);
    step = finest(spread / 8);
  }
  lean = flag(Flag.Lean);
};

/** What a coded vector stands for: itself, or for a point of the octahedron, a unit vector. */
export const meaningOf = (value: Vector): Vector => {
  let decimals = 1;
  while (decimals < 30 * radius) decimals *= 10;
  return radius && norm(value)
    ? mul(value, decimals / norm(value)).map((scaled) => floor(scaled + 0.5) / decimals)
    : value;
};
