/**
 * From a coded scene to a plain one, in two passes. The first checks the strings and adds up what
 * they would unpack to. Only the second decodes them, and splices their arrays into the text.
 */

import { type Reading, fromLatin1, fromUnicode, readingsOf } from "./encodings.js";
import { DecodeError, type Details, type Limits, lineOf } from "./error.js";
import type { Node } from "./fields.js";
import { gunzip } from "./gzip.js";
import { type Edit, type Scene, restore, sizeOf } from "./restore.js";
import { type Declarations, survey } from "./survey.js";
import { Lexer } from "./tokens.js";

/** A decoded file. Unless it is in UTF-8, `text` has one character for each of its bytes. */
export interface Decoded {
  text: string;
  encoding: "utf-8" | "latin1" | "shift_jis";
}

const refusal = (text: string, node: Node, fault: string, more: Details): DecodeError => {
  const { type, name } = node;
  const line = lineOf(text, type.start);
  return new DecodeError(`${type.word}${name ? ` ${name}` : ""}: ${fault}`, { line, ...more });
};

/** Calls `work` on a node, and names the node in what it throws. */
const atNode = <T>(scene: Scene, node: Node, work: (scene: Scene, node: Node) => T): T => {
  try {
    return work(scene, node);
  } catch (cause) {
    throw refusal(scene.lexer.text, node, (cause as Error).message, { cause });
  }
};

/** Encode gives each declaration a line of its own, but puts a decoder on the first of those. */
const removals = (text: string, lineEnd: string, { types, decoders }: Declarations): Edit[] => [
  ...Array.from(decoders, (span) => ({ ...span, text: "" })),
  ...Array.from(types, ({ start, end }) => {
    const ownLineEnd = [lineEnd, "\r\n", "\n", "\r"].find((each) => text.startsWith(each, end));
    return { start, end: end + (ownLineEnd?.length ?? 0), text: "" };
  }),
];

const splice = (text: string, edits: Edit[]): string => {
  const pieces = [];
  let copied = 0;
  for (const edit of edits.sort((one, other) => one.start - other.start)) {
    if (edit.start < copied) {
      const line = lineOf(text, edit.start);
      throw new DecodeError("a Coded node stands in another's code", { line });
    }
    pieces.push(text.slice(copied, edit.start), edit.text);
    copied = edit.end;
  }
  pieces.push(text.slice(copied));
  return pieces.join("");
};

/** @param masked The same text, but for characters that only look like syntax. */
export const decodeText = (text: string, limits: Required<Limits>, masked = text): string => {
  const lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
  const scene: Scene = { lexer: new Lexer(masked), lineEnd, edits: [] };
  let numbers = 0;
  const declarations = survey(scene.lexer, limits.maxDepth, (node) => {
    numbers += atNode(scene, node, sizeOf);
    if (numbers <= limits.maxNumbers) return;
    const fault = `the scene states more than ${limits.maxNumbers} numbers`;
    throw refusal(text, node, fault, { limit: "maxNumbers" });
  });
  if (numbers) {
    survey(scene.lexer, limits.maxDepth, (node) => {
      atNode(scene, node, restore);
    });
  }
  return splice(text, scene.edits.concat(removals(text, lineEnd, declarations)));
};

/** The first reading in which quotes and brackets match, or else the one that comes furthest. */
const bestReading = (readings: Reading[], maxDepth: number): Reading => {
  const linesRead = ({ masked }: Reading): number => {
    try {
      survey(new Lexer(masked), maxDepth, () => undefined);
      return Infinity;
    } catch (fault) {
      if (fault instanceof DecodeError) return fault.line ?? 0;
      throw fault;
    }
  };
  return readings.reduce((one, other) => (linesRead(other) > linesRead(one) ? other : one));
};

export const decodeFile = (file: Uint8Array | ArrayBuffer, limits: Required<Limits>): Decoded => {
  // A Response, or a promise whose `await` was forgotten, would pass for an empty file.
  if (!Number.isInteger((file as Partial<ArrayBuffer> | undefined)?.byteLength)) {
    throw TypeError("expected the bytes of a scene, in a Uint8Array or an ArrayBuffer");
  }
  const bytes = gunzip(ArrayBuffer.isView(file) ? file : new Uint8Array(file), limits.maxUnpacked);
  const unicode = fromUnicode(bytes);
  if (unicode !== undefined) return { text: decodeText(unicode, limits), encoding: "utf-8" };
  const text = fromLatin1(bytes);
  const { encoding, masked } = bestReading(readingsOf(text), limits.maxDepth);
  return { text: decodeText(text, limits, masked), encoding };
};
