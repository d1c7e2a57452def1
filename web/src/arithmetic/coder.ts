/** The range decoder, and the adaptive model that gives it its chances. */

import { abs, floor, max, min, need, sqrt, times } from "../shared.js";
import { digitAt, draw } from "./envelope.js";
import { clamp, div, mix } from "./math.js";
import { COUNT, Count, FLAG, PRIORS, priorsOf, REPEAT, SIGN, STEPS, TRAINED } from "./tables.js";

const LARGEST_NUMBER = 2 ** 48;
const BELL_REACH = 2048;

/** Each weight's mean and variance: the trained ones, then the hashed ones. */
export const means = new Float64Array(TRAINED + 16384 + STEPS);
const variances = means.slice();

let odds = 6.192e-6;
/** The logistic function as chances in 65536, for log odds in 64ths from -12. */
const chances = times(1536, () => {
  const chance = floor((65535 * odds) / (1 + odds)) + 1;
  odds *= 1.0157477;
  return chance;
});

const startMeans = means.slice();
const startVariances = means.slice().fill(1.25);
let place = 0;
for (const table of PRIORS.split("~")) {
  const [deviation, ...weights] = priorsOf(table);
  for (const weight of weights) {
    startMeans[place] = weight / (deviation ? 2 : 32);
    startVariances[place++] = (deviation * deviation) / 1024;
  }
}

let digits: string;
let read: number;
let code: number;
let range: number;
/** How many bits of a hash go unused: there is room for 2^10 to 2^14 contexts. */
let spareBits: number;

const shift = (): void => {
  code = (code << 6) | digitAt(digits, read++);
};

const narrow = (start: number, end: number): void => {
  code -= start;
  for (range = end - start; range < 1 << 24; range <<= 6) shift();
};

/** Starts on one part of a string. */
export const open = (part: string): void => {
  digits = part;

  read = code = 0;
  range = 1 << 30;
  times(5, shift);
  means.set(startMeans);
  variances.set(startVariances);
  spareBits = 22 - min(count(Count.Room), 4);
};

/** Counts `numbers` against the string's stated size, and fails if the string has run out. */
export const spend = (numbers = 0): void => {
  need(read <= digits.length + 5 && draw(numbers) >= 0);
};

/** An untrained context. */
export const hashed = (first: number, second: number): number =>
  TRAINED + (mix(first, second) >>> spareBits);

/** Decodes a decision by the sum of the contexts' weights: 1 or 0. */
export const bit = (contexts: number[], step = 0): number => {
  let logOdds = 0;
  let variance = 0;
  for (let at = 0; at < contexts.length; at++) {
    logOdds += means[contexts[at] + step];
    variance += variances[contexts[at] + step];
  }
  const expected = chances[clamp(logOdds * 64 + 768, 0, 1535) | 0] / 65536;
  const split = (range * expected) | 0;
  const result = +(code < split);
  if (result) narrow(0, split);
  else narrow(split, range);

  const curvature = expected * (1 - expected);
  const gain = 1 / (1 + curvature * variance);
  for (let at = 0; at < contexts.length; at++) {
    const context = contexts[at] + step;
    variance = variances[context];
    means[context] += variance * ((result - expected) * gain);
    variances[context] += 1 / 4096 - variance * variance * (curvature * gain);
  }
  return result;
};

/** Decodes one of `choices` equally likely values. */
export const uniform = (choices: number): number => {
  if (choices > 4096) return uniform(64) + 64 * uniform(div(choices + 63, 64));
  const width = (range / choices) | 0;
  code = min(code, width * choices - 1);
  const value = (code / width) | 0;
  narrow(width * value, width * value + width);
  return value;
};

/** Decodes a number that is expected near `typical`. */
export const number = (contexts: number[], typical: number): number => {
  let high = clamp(typical, 1, LARGEST_NUMBER);
  let low = high;
  if (bit(contexts)) {
    for (let step = 1; ; step = min(step + 1, 7)) {
      low = high;
      high += step < 4 ? div(low + 1, 2) : step < 7 ? low : 3 * low;
      if (high > LARGEST_NUMBER || !bit(contexts, step)) break;
    }
  } else {
    for (let step = 8; ; step = min(step + 1, STEPS - 1)) {
      high = low;
      if (high < 2) return 0;
      low = max(div(high, step > 8 ? 4 : 2), 1);
      if (!bit(contexts, step)) break;
    }
  }
  return low + uniform(high - low);
};

export const flag = (which: number): number => bit([FLAG + which]);

const headerNumber = (which: Count, typical = which < Count.HoleDegree ? 1 : 8): number =>
  number([COUNT + which * STEPS], typical);

export const count = (which: Count): number => min(headerNumber(which), 2 ** 31);

/** Decodes a signed number of a header. */
export const difference = (which: Count, typical?: number): number => {
  const size = headerNumber(which, typical);
  return size && bit([SIGN + which]) ? -size : size;
};

/** Returns a reader of signed numbers that tend to repeat what came after the last two before. */
export const pattern = (which: Count): ((typical?: number) => number) => {
  const follows = new Map<number, number>();
  let key = 0;
  let last = 0;
  let usual = 0;
  let hits = 0;
  return (typical) => {
    const guess = follows.get(key) ?? usual;
    hits =
      2 * (hits % 64) + bit([REPEAT + (hits % 4), hashed(hits, which), hashed(guess, which) + 1]);
    const value = hits % 2 ? guess : difference(which, typical);
    if (value === last || !usual) usual = value;
    follows.set(key, value);
    key = mix(last, (last = value));
    return value;
  };
};

/** Decodes an integer on a bell curve: Student's t with two degrees of freedom. */
export const bell = (centre: number, width: number, low = 1): number => {
  if (width > 32768 && low < 2 ** 40) return uniform(16) + 16 * bell(-0.5, width / 256, low * 16);
  width += 0.01;
  const half = (range >> 1) - 4 * BELL_REACH;
  const startOf = (value: number): number => {
    const x = value - 0.5 - centre;
    return ((half + (half * x) / sqrt(width + x * x)) | 0) + 2 * (value + BELL_REACH);
  };
  const near = (2 * code - range) * sqrt(width / 4 / code / (range - code));
  let value = (clamp(centre + near + BELL_REACH + 0.5, 0, 2 * BELL_REACH) | 0) - BELL_REACH;
  let start;
  let end;
  while (code < (start = startOf(value)) && value > -BELL_REACH) value--;
  for (; code >= (end = startOf(value + 1)) && value < BELL_REACH; value++) start = end;
  code = clamp(code, start, end - 1);
  narrow(start, end);
  return abs(value) < BELL_REACH
    ? value
    : value +
        (value / BELL_REACH) * min(headerNumber(Count.Jump, BELL_REACH), LARGEST_NUMBER / low);
};
