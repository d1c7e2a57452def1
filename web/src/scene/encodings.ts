/**
 * Text as people save it. VRML's syntax is ASCII, so text in any code page is read as one character
 * for each byte, and goes back to the same bytes.
 */

import { DecodeError } from "./error.js";

/** As many arguments as any engine takes in one call. */
const CHUNK = 8192;
/** The end-of-file mark of DOS editors, which they append as one byte in any encoding. */
const CTRL_Z = 0x1a;
const UNDERSCORE = "_".charCodeAt(0);
/** The bytes of VRML's syntax that can also end a Shift-JIS character. */
const SYNTAX = new Set(Array.from("\\[]{}", (character) => character.charCodeAt(0)));

/** The text, or nothing if the bytes are not in that encoding. */
const read = (bytes: Uint8Array, encoding: string): string | undefined => {
  try {
    // A UTF-8 mark is kept, as are all bytes outside the Coded nodes.
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: encoding === "utf-8" }).decode(
      bytes,
    );
  } catch (error) {
    if (error instanceof TypeError) return undefined;
    throw error;
  }
};

/** Reads UTF-8, or UTF-16 with or without a byte-order mark. Gives nothing for a code page. */
export const fromUnicode = (bytes: Uint8Array): string | undefined => {
  const start = fromLatin1(bytes.subarray(0, 4));
  if (/^((\xff\xfe|[\t-~]\0)\0\0|\0\0(\xfe\xff|\0[\t-~]))/.test(start)) {
    throw new DecodeError("this is UTF-32 text; save it as UTF-8");
  }
  const isLittle = /^(\xff\xfe|[\t-~]\0[\t-~]\0)/.test(start);
  if (!isLittle && !/^(\xfe\xff|\0[\t-~]\0[\t-~])/.test(start)) return read(bytes, "utf-8");
  const units = bytes.length % 2 && bytes.at(-1) === CTRL_Z ? bytes.subarray(0, -1) : bytes;
  const text = read(units, isLittle ? "utf-16le" : "utf-16be");
  if (text === undefined) throw new DecodeError("the UTF-16 text is damaged or cut short");
  return text;
};

/** One character for each byte. `TextDecoder` would read Windows-1252, which does not go back. */
export const fromLatin1 = (bytes: Uint8Array): string => {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += CHUNK) {
    chunks.push(Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + CHUNK)));
  }
  return chunks.join("");
};

export const toLatin1 = (text: string): Uint8Array<ArrayBuffer> => {
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
};

const isShiftJisPair = (lead: number, trail: number): boolean =>
  ((lead >= 0x81 && lead <= 0x9f) || (lead >= 0xe0 && lead <= 0xfc)) &&
  trail >= 0x40 &&
  trail <= 0xfc &&
  trail !== 0x7f;

/** One way to read text in a code page. */
export interface Reading {
  encoding: "latin1" | "shift_jis";
  /** The text, with `_` for each byte that only looks like syntax. */
  masked: string;
}

/**
 * The readings that differ in syntax, likelier first. The bytes E9 5C 22 are an accent and an
 * escaped quote in Latin-1, but a character and the end of the string in Shift-JIS.
 *
 * @param text One character for each byte.
 */
export const readingsOf = (text: string): Reading[] => {
  const bytes = toLatin1(text);
  let hidesSyntax = false;
  let isValid = true;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte < 0x80 || (byte >= 0xa1 && byte <= 0xdf)) continue;
    if (!isShiftJisPair(byte, bytes[at + 1])) isValid = false;
    else if (SYNTAX.has(bytes[++at])) [bytes[at], hidesSyntax] = [UNDERSCORE, true];
  }
  const latin1: Reading = { encoding: "latin1", masked: text };
  if (!hidesSyntax) return [latin1];
  const shiftJis: Reading = { encoding: "shift_jis", masked: fromLatin1(bytes) };
  return isValid ? [shiftJis, latin1] : [latin1, shiftJis];
};
