/** Reads lists of numbers, and prints them as the Rust decoder does. */

import type { Lexer, Span } from "./tokens.js";

/** A line is ended at the first vector or face that takes it past this many characters. */
const LINE_WIDTH = 72;
/** A list of integers without face ends is broken anywhere past this many. */
const LONG_LINE_WIDTH = 120;

const FLOAT = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const INTEGER = /^[-+]?(\d+|0x[\da-f]+)$/i;

const readNumber = (word: string, asInteger: boolean): number | undefined => {
  if (!(asInteger ? INTEGER : FLOAT).test(word)) return undefined;
  // `Number` takes no sign before hexadecimal.
  const number = word.startsWith("-") ? -Number(word.slice(1)) : Number(word.replace("+", ""));
  if (!asInteger) return number;
  // Hexadecimal may fill all 32 bits.
  return number === (number | 0) || /^0x.{8}$/i.test(word) ? number | 0 : undefined;
};

/** The numbers of a field's value, with or without brackets; undefined if a word is no number. */
export const readNumbers = (
  lexer: Lexer,
  { start, end }: Span,
  asIntegers: boolean,
): number[] | undefined => {
  const numbers = [];
  let token = lexer.next(lexer.text[start] === "[" ? start + 1 : start);
  for (; token && token.start < end && token.word !== "]"; token = lexer.next(token.end)) {
    const number = readNumber(token.word, asIntegers);
    if (number === undefined) return undefined;
    numbers.push(number);
  }
  return numbers;
};

/** `value` to so many significant digits, ties to even. */
const rounded = (value: number, digits: number): number => {
  const longer = value.toExponential(digits);
  const isTieAfterEven = /[02468]5e/.test(longer) && +longer === value;
  return +(isTieAfterEven ? longer.replace("5e", "e") : value.toPrecision(digits));
};

/** Few digits that read back as the same 32-bit float. */
const printFloat = (value: number): string => {
  if (!value) return Object.is(value, -0) ? "-0" : "0";
  // If fewer than six digits will do, the rest of the six are zeros, except in subnormal numbers.
  let digits = Math.abs(value) < 2 ** -126 ? 1 : 6;
  let short = +value.toPrecision(digits);
  while (Math.fround(short) !== value) short = rounded(value, ++digits);
  return Math.abs(short) < 1e13 ? String(short) : short.toExponential().replace("+", "");
};

/** An array in brackets, in lines that an editor can show. */
export const printArray = (
  numbers: Float32Array | Int32Array,
  width: number,
  lineEnd: string,
): string => {
  const isIndex = numbers instanceof Int32Array;
  const lines = [];
  // A line that grew by `+=` would stay a tree of its words, at many times their size.
  let words: string[] = [];
  let length = 0;
  for (let at = 1; at <= numbers.length; at++) {
    const number = numbers[at - 1];
    const endsVector = at % width === 0 && at < numbers.length;
    const word = isIndex ? String(number) : printFloat(number) + (endsVector ? "," : "");
    words.push(word);
    // Before it is the bracket or a space, but nothing at the start of a later line.
    length += word.length + 1;
    if (endsVector && length > (isIndex && number !== -1 ? LONG_LINE_WIDTH : LINE_WIDTH)) {
      lines.push(words.join(" "));
      [words, length] = [[], -1];
    }
  }
  lines.push(words.join(" "));
  return `[${lines.join(lineEnd)}]`;
};
