/** The text around the digits: a version, a size, parts between dots, and a CRC-12. */

import { min, need } from "../shared.js";

/** The value of A to Z, a to z, 0 to 9, + and /; 64 for the dot, and NaN past the end. */
export const digitAt = (text: string, at: number): number => {
  const char = text.charCodeAt(at);
  return (
    char -
    (char > 96 ? 71 : char > 64 ? 65 : char > 47 ? -4 : char > 46 ? -16 : char > 43 ? -18 : -19)
  );
};

/** What is left of the size that the last string stated. */
let size: number;

/** Takes `numbers` from that size, and returns the rest. */
export const draw = (numbers: number): number => (size -= numbers);

/** Checks a string and returns its parts, of which there must be `count`. */
export const partsOf = (text: string, count: number): string[] => {
  text = text.replace(/[\0- ]/g, "");
  need(!/^[2-9]/.test(text), "is in the newer format " + text[0]);
  let crc = 0xfff;
  let at = 0;
  while (at < text.length - 2) {
    crc ^= digitAt(text, at++) << 5;
    for (let shifts = 7; shifts--;) crc = (crc << 1) ^ ((crc >> 11) * 0x180f);
  }
  const parts = text.slice(2, at).split(".");
  // The dot, the slash and the decimal digits are neighbours in ASCII.
  const isSpelled = /^1[a-z+.-9]+[a-z+/-9]$/i.test(text);
  size = 2 ** digitAt(text, 1);
  need(
    isSpelled &&
      size <= min(1024 * text.length, 2 ** 31) &&
      crc === digitAt(text, at) * 64 + digitAt(text, at + 1) &&
      parts.length === count,
  );
  return parts;
};
