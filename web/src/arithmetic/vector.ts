/** Reads one vector, given guesses at it: as a candidate or as a residual. */

import { abs, floor, max, min, sqrt, times } from "../shared.js";
import { bit, hashed, means, number, spend, uniform } from "./coder.js";
import {
  Guess,
  type Hints,
  Kind,
  grids,
  kind,
  lean,
  radius,
  readLayout,
  spread,
  step,
  values,
  width,
} from "./layout.js";
import { readLean, startLean } from "./lean.js";
import { type Vector, bitLength, clamp, dot, exp2, gap, log2 } from "./math.js";
import { type Scale, indexOf, perUnit, valueOf } from "./scale.js";
import * as at from "./tables.js";

/** How an axis gets its value; those between the first two are numbered as their guesses. */
const enum Way {
  Chosen = 1,
  Echo = 7,
  Residual,
}

interface Trace {
  misses: number[];
  ways: number[];
  guess: number;
}

let traces: Trace[];
let gridOf: number[];
/** For each axis, the last few vectors that had each magnitude on it. */
let earlier: Map<number, Vector[]>[];
/** The recent size of misses, by class of guess and turn. */
let running: number[][];
let history: number;

/** Reads the header of an array of `count` vectors. */
export const startVectors = (itsKind: Kind, itsWidth: number, count: number): void => {
  readLayout(itsKind, itsWidth);
  startLean(lean * count);
  traces = [];
  gridOf = [];
  earlier = times(3, () => new Map<number, Vector[]>());
  running = times(3, (group) => times(3, () => (group ? log2(spread / step) - 4 : 1)));
  history = 0;
};

const classOf = (guess: number): number =>
  guess < Guess.Near || guess >= Guess.Lattice ? min(guess, 1) : 2;

/** Reads which guess to start from. `first` and `second` are the traces of two neighbours. */
const readChoice = ({ guesses, situation, trust }: Hints, first: Trace, second: Trace): number => {
  const options: number[] = [];
  guesses.forEach((guess, option) => {
    if (guess && options.every((other) => gap(guesses[other] as Vector, guess) >= step / 2))
      options.push(option);
  });
  return options.find(
    (option, rank) =>
      rank === options.length - 1 ||
      bit([
        at.GUESS + (kind * 10 + option) * 8 + situation,
        at.GUESS_LIKED +
          (classOf(option) * 3 + +(first.guess === option) + +(second.guess === option)) * 2 +
          +(history >> 12 === option),
        at.GUESS_TRUST + (kind * 3 + min(option, 2)) * 4 + trust,
        hashed(history, situation) + option,
      ]),
  ) as number;
};

/**
 * Finds the earlier vectors that agree with `value` on most of its `known` axes. Returns on how
 * many, and of what they had on `axis`, with either sign, the nearest to the guess.
 */
const findEcho = (value: Vector, known: number[], axis: number, guess: number): number[] => {
  let agreeing = 0;
  let echo = 0;
  for (const by of known) {
    for (const vector of earlier[by].get(abs(value[by])) ?? []) {
      const count = known.filter((other) => abs(vector[other]) === abs(value[other])).length;
      const other = abs(vector[axis]) * (guess < 0 ? -1 : 1);
      if (count > agreeing || (count === agreeing && abs(other - guess) < abs(echo - guess))) {
        agreeing = count;
        echo = other;
      }
    }
  }
  return [agreeing, echo];
};

const readRich = (hints: Hints, grid: Scale[]): Vector => {
  const { guesses, near, situation, extent } = hints;
  const first = traces[near[0]] ?? { misses: running[1], ways: [], guess: Guess.Smooth };
  const second = traces[near[1]] ?? first;
  const choice = readChoice(hints, first, second);
  const chosen = guesses[choice] as Vector;
  const group = classOf(choice);
  // A normal's largest axis comes last, as the other two nearly settle it.
  const [x, y, z] = chosen.map(abs);
  const order =
    kind !== Kind.Normal || (z >= x && z >= y) ? [0, 1, 2] : x > y ? [1, 2, 0] : [2, 0, 1];
  const sizeOf = (distance: number): number => log2(distance * (1 / step) + 0.5);
  const value = [0, 0, 0];
  const trace: Trace = { misses: [0, 0, 0], ways: [0, 0, 0], guess: choice };
  let way = 0;
  let surprise = 0;

  times(width, (turn) => {
    const axis = order[turn];
    const scale = grid[axis];
    const lastWay = way;
    const isDerived = turn > 1 && kind === Kind.Normal;
    let guess = chosen[axis];
    if (isDerived) {
      guess =
        (radius ? radius - gap(value) : sqrt(max(1 - dot(value, value), 0))) * (guess < 0 ? -1 : 1);
    }

    const usual = running[group][turn];
    const omens = [1, 0.5 * (first.misses[turn] + second.misses[turn]) - usual, surprise, 0, 0];
    omens[situation ? 3 : 4] = 0.5 * (sizeOf(situation ? extent : spread) - usual);
    const weights = at.SIZE + ((kind * 3 + group) * 3 + turn) * 5;
    const foretold = clamp(
      omens.reduce((sum, omen, term) => sum + omen * means[weights + term], usual),
      -2,
      200,
    );
    const reach = exp2(foretold) * step;
    const base = indexOf(scale, guess);
    const typical = min(floor(reach * perUnit(scale, abs(guess) + reach) + 0.5), 2 ** 46);

    const [agreeing, echo] = findEcho(value, order.slice(0, turn), axis, guess);
    const candidates = times(Way.Echo, (source) => {
      const offer = isDerived
        ? source === Guess.Exact
          ? -guess
          : undefined
        : guesses[source]?.[axis];
      return source && offer !== undefined ? indexOf(scale, offer) : NaN;
    });
    candidates[Way.Chosen] = base;
    if (agreeing) candidates[Way.Echo] = indexOf(scale, echo);
    let index = 0;
    way =
      [Way.Chosen, Way.Echo, 3, 4, 2, 5, 6].find((source) => {
        index = candidates[source];
        let backers = 0;
        let count = 0;
        candidates.forEach((candidate, other) => {
          if (candidate === index) {
            backers |= 1 << other;
            count++;
            candidates[other] = NaN;
          }
        });
        const echoed = backers >> Way.Echo && agreeing;
        const isChosen = +(source === Way.Chosen);
        const liked = +(first.ways[turn] === source) + +(second.ways[turn] === source);
        return (
          count &&
          bit([
            at.CANDIDATE + (kind * 3 + turn) * 8 + source,
            at.CANDIDATE_AFTER + source * 9 + lastWay,
            at.CANDIDATE_BACKED + ((turn * 3 + echoed) * 5 + min(count, 4)) * 2 + isChosen,
            isChosen
              ? at.CHOSEN + (group * 3 + turn) * 10 + bitLength(typical, 9)
              : at.CANDIDATE_DISTANCE +
                (echoed * 9 + clamp(bitLength(abs(index - base)) + 4 - bitLength(typical), 0, 8)) *
                  3 +
                liked,
            hashed(backers, (axis << 12) | (group << 8) | (lastWay << 4) | kind),
            hashed(history, ((turn + 1) << 4) | lastWay) + source,
          ])
        );
      }) ?? Way.Residual;

    if (way === Way.Residual) {
      const size =
        1 +
        number(
          [
            at.RESIDUAL + min(typical, 4) * at.STEPS,
            at.RESIDUAL_KIND + (kind * 3 + group) * at.STEPS,
          ],
          typical,
        );
      index = uniform(2) ? base - size : base + size;
    }
    const miss = sizeOf(abs((value[axis] = valueOf(scale, index)) - guess));
    if (way === Way.Residual) {
      const energy = omens.reduce((sum, omen) => sum + omen * omen, 4);
      const change = (clamp(miss - foretold, -2, 2) * (0.01 + 0.6 / (values.length + 20))) / energy;
      omens.forEach((omen, term) => (means[weights + term] += omen * change));
      surprise = 0.5 * surprise + miss - foretold;
      running[group][turn] += (miss - usual) / 8;
    }
    trace.misses[turn] = way > Way.Chosen && way < Way.Residual ? foretold : miss;
    trace.ways[turn] = way;
  });

  earlier.forEach((bySize, axis) =>
    bySize.set(abs(value[axis]), [value, ...(bySize.get(abs(value[axis])) ?? [])].slice(0, 12)),
  );
  history = trace.ways.reduce((key, each) => key * 16 + each, choice);
  traces.push(trace);
  return value;
};

/** Reads the next vector, adds it to `values` and returns it. */
export const readVector = (hints: Hints): Vector => {
  spend();
  let grid = 0;
  if (grids[1]) {
    const near = gridOf[hints.near[0]] ?? 0;
    grid = bit([hashed(min(near, 1), 0)])
      ? near
      : near && bit([hashed(2, 0)])
        ? 0
        : 1 + uniform(grids.length - 1);
    gridOf.push(grid);
  }
  const value = (lean ? readLean : readRich)(hints, grids[grid]);
  values.push(value);
  return value;
};
