/**
 * Checks an arithmetic string without decoding it. The decoder has no room for causes, so they are
 * told apart here.
 */

import { digitAt, partsOf } from "../arithmetic/envelope.js";
import { times } from "../shared.js";

const NUMBERS_A_CHARACTER = 1024;
const PIECE = 2 ** 16;
const NEWER_FORMAT = /^[2-9]/;
const STRAY = /[^A-Za-z0-9+/.]/u;

/** A string may have been rewrapped. It is mended in pieces, as each blank costs an engine memory. */
export const withoutBlanks = (data: string): string => {
  const mend = (piece: string): string => piece.split(/[\0- ]+/).join("");
  return times(data.length / PIECE, (at) => mend(data.slice(at * PIECE, (at + 1) * PIECE))).join(
    "",
  );
};

/** Shows a character so that one which looks like a blank or a letter is still seen. */
const spell = (character: string): string =>
  character <= "~"
    ? `\`${character}\``
    : `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0")}`;

/**
 * The most numbers that a string without blanks unpacks to.
 *
 * @param parts How many parts its node's type has.
 * @throws The cause, if the string is damaged or is of a newer format.
 */
export const statedSize = (text: string, parts: number): number => {
  const stray = STRAY.exec(text)?.[0];
  if (stray) throw Error(`its data holds the stray character ${spell(stray)}`);
  if (NEWER_FORMAT.test(text)) {
    throw Error(`its data is in format ${text[0]}, which needs a newer release of vrmlcode`);
  }
  const size = 2 ** digitAt(text, 1);
  if (size > NUMBERS_A_CHARACTER * text.length) {
    throw Error("its data is too short for the size that it states");
  }
  const found = text.split(".", parts + 1).length;
  if (found > parts) throw Error("its data is damaged, or is for another type of node");
  try {
    partsOf(text, found);
  } catch (cause) {
    throw Error("its data fails its check; it was changed or cut short", { cause });
  }
  if (found < parts) throw Error("its data is for another type of node");
  return size;
};
