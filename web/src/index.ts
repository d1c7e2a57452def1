/** Turns a whole coded scene, in either style, into plain VRML97. */

import { fromLatin1, gunzip, toLatin1, toText, withoutUtf16 } from "./scene/bytes.js";
import { type Node, PREFIX, survey } from "./scene/nodes.js";
import { type Scene, restore, sizeOf } from "./scene/restore.js";
import { DecodeError, lineOf, tokenize } from "./scene/tokens.js";

export { DecodeError };

/** How much a scene may unpack to. Lower both for scenes from strangers. */
export interface Limits {
  /** The most bytes that gzip data may unpack to. The default is 256 MiB. */
  maxBytes?: number;
  /** The most numbers that all Coded nodes together may hold. The default is 100 million. */
  maxNumbers?: number;
}

const MAX_BYTES = 256 * 2 ** 20;
const MAX_NUMBERS = 1e8;

/**
 * Decodes a scene that is text already. One without Coded nodes comes back as it is.
 *
 * @throws {DecodeError} If a node is damaged, is of a newer format, or goes over the limit.
 */
export const decodeText = (text: string, { maxNumbers = MAX_NUMBERS }: Limits = {}): string => {
  if (!text.includes(PREFIX)) return text;
  const { coded, declarations, nodes } = survey(text, tokenize(text));
  const lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
  const edits = Array.from(declarations, ({ start, end }) => {
    const ownLineEnd = [lineEnd, "\r\n", "\n", "\r"].find((each) => text.startsWith(each, end));
    return { start, end: end + (ownLineEnd?.length ?? 0), text: "" };
  });
  const scene: Scene = { text, lineEnd, nodes, edits };
  const placeOf = ({ type, name }: Node): string =>
    `line ${lineOf(text, type.start)}, ${type.word}${name ? ` ${name}` : ""}`;
  let numbers = 0;
  const tooMuch = coded.find((node) => (numbers += sizeOf(scene, node)) > maxNumbers);
  if (tooMuch) {
    throw new DecodeError(`${placeOf(tooMuch)}: the scene holds more than ${maxNumbers} numbers`);
  }
  for (const node of coded) {
    try {
      restore(scene, node);
    } catch (cause) {
      throw new DecodeError(`${placeOf(node)}: ${(cause as Error).message}`, { cause });
    }
  }

  const pieces = [];
  let copied = 0;
  for (const edit of edits.sort((one, other) => one.start - other.start)) {
    if (edit.start < copied) {
      throw new DecodeError(
        `line ${lineOf(text, edit.start)}: a Coded node stands in another's code`,
      );
    }
    pieces.push(text.slice(copied, edit.start), edit.text);
    copied = edit.end;
  }
  return pieces.join("") + text.slice(copied);
};

const unpack = async (file: Uint8Array | ArrayBuffer, limits: Limits): Promise<Uint8Array> => {
  const bytes = ArrayBuffer.isView(file) ? file : new Uint8Array(file);
  return withoutUtf16(await gunzip(bytes, limits.maxBytes ?? MAX_BYTES));
};

/**
 * Decodes a file, gzipped or not, to the bytes of a plain one. Text in UTF-8, Latin-1 or Shift-JIS
 * keeps its bytes, and UTF-16 becomes UTF-8.
 */
export const decodeBytes = async (
  file: Uint8Array | ArrayBuffer,
  limits: Limits = {},
): Promise<Uint8Array<ArrayBuffer>> =>
  toLatin1(decodeText(fromLatin1(await unpack(file, limits)), limits));

/** Decodes a string, or a file that may be gzipped, to the text that a viewer takes. */
export const decodeScene = async (
  scene: string | Uint8Array | ArrayBuffer,
  limits: Limits = {},
): Promise<string> =>
  decodeText(typeof scene === "string" ? scene : toText(await unpack(scene, limits)), limits);
