/** Guesses at the points of a mesh: parallelograms and congruent shapes. */

import { max, min } from "../shared.js";
import { Guess, lean, spread, step } from "./layout.js";
import { type Vector, add, dot, gap, mid, mix, norm, sub } from "./math.js";
import {
  Form,
  type Stencil,
  at,
  first,
  frame,
  known,
  parallelogram,
  second,
  stencilAt,
  survey,
  wedgeAt,
} from "./stencil.js";
import { next, prev, valence } from "./surface.js";
import { readVector } from "./vector.js";

/** An earlier stencil with its side lengths in quarter steps, and whether it ran backward. */
type Shape = [Stencil, number[], boolean];
/** A guess from an earlier shape, and how badly that fits. */
type Match = [Vector, number];

/** Returns a function that reads the point at a corner. */
export const pointReader = (): ((corner: number) => void) => {
  const resolution = 4 / max(step, spread / 32768);
  const shapes = new Map<number, Shape[]>();
  let remembered = 0;

  /** A stencil's side lengths, and the shapes whose sides are in the same buckets. */
  const measure = ({ form, a, b, o }: Stencil): [number[], Shape[]] => {
    const sides = [sub(at(a), at(b)), sub(at(a), at(o)), sub(at(b), at(o))].map(
      (side) => min(norm(side) * resolution, 1e9) | 0,
    );
    const key = sides.reduce((hash, side) => mix(hash, side >> 7), form);
    const bucket = shapes.get(key) ?? [];
    shapes.set(key, bucket);
    return [sides, bucket];
  };

  const find = (stencil?: Stencil): Match | undefined => {
    if (!stencil) return;
    const [sides, bucket] = measure(stencil);
    let least = 96;
    let best: Shape | undefined;
    for (const shape of bucket.slice(-32).reverse()) {
      const differs = (corner: number, other: number): number =>
        6 * +(valence(corner) !== valence(other));
      const [{ target, a, b }, lengths] = shape;
      const misfit =
        gap(lengths, sides) +
        differs(target, stencil.target) +
        differs(a, stencil.a) +
        differs(b, stencil.b);
      if (misfit < least) {
        least = misfit;
        best = shape;
      }
    }
    if (!best) return;
    const [earlier, , mirrored] = best;
    const then = frame(earlier);
    const move = sub(at(earlier.target), at(earlier.a));
    return [
      frame(stencil).reduce(
        (point, axis, rank) =>
          add(point, axis, dot(move, then[rank]) * (mirrored && rank > 1 ? -1 : 1)),
        at(stencil.a),
      ),
      least,
    ];
  };

  return (corner) => {
    const hints = survey(corner);
    const { guesses } = hints;
    const exact = guesses[Guess.Exact] as Vector;

    if (first) {
      const { form, target, a, b, o } = first;
      const other = (guesses[Guess.Lattice] = second && parallelogram(second));
      guesses[Guess.Smooth] = other ? mid(exact, other) : exact;
      if (form === Form.Triangle) {
        const along = sub(at(a), at(b));
        guesses[Guess.Lattice + 1] = add(exact, along);
        guesses[Guess.Lattice + 2] = sub(exact, along);
        hints.valences =
          (min(valence(target), 15) << 8) | (min(valence(a), 15) << 4) | min(valence(b), 15);
      }
      if (!lean) {
        hints.extent = gap(exact, other ?? at(a));
        guesses[Guess.Near + 3] = at(o);
        const one = find(first);
        const two = find(second);
        const best = one && !(two && two[1] < one[1]) ? one : two;
        if (best) {
          guesses[Guess.Special] = best[0];
          hints.trust =
            one && two && gap(one[0], two[0]) * resolution < 32
              ? 3
              : +(best[1] < 6) + +(best[1] < 20);
        }
      }
    }
    readVector(hints);
    if (lean) return;

    for (const own of wedgeAt(corner)) {
      const after = next[own];
      for (const target of [
        own,
        after,
        prev[own],
        next[after] === prev[own] ? prev[after ^ 1] : next[after],
      ]) {
        for (const mirrored of [false, true]) {
          const stencil = remembered < 2 ** 20 && known(target) && stencilAt(target, mirrored);
          if (stencil) {
            const [sides, bucket] = measure(stencil);
            bucket.push([stencil, sides, mirrored]);
            remembered++;
          }
        }
      }
    }
  };
};
