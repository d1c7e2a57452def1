/**
 * The steps from a coded scene to a plain one: find the Coded nodes, add up what they would unpack
 * to, and only then decode them and splice their arrays into the text.
 */

import { fromLatin1, fromUnicode, readingsOf } from "./encodings.js";
import { DecodeError, type Limits, lineOf } from "./error.js";
import type { Node } from "./fields.js";
import { gunzip } from "./gzip.js";
import { type Edit, type Scene, restore, sizeOf } from "./restore.js";
import { type Findings, survey } from "./survey.js";

/** A decoded file. Unless it is in UTF-8, `text` has one character for each of its bytes. */
export interface Decoded {
  text: string;
  encoding: "utf-8" | "latin1" | "shift_jis";
}

const refusal = (text: string, node: Node, fault: string, more: object): DecodeError => {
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
const removals = (text: string, lineEnd: string, findings: Findings): Edit[] => [
  ...Array.from(findings.decoders, (span) => ({ ...span, text: "" })),
  ...Array.from(findings.declarations, ({ start, end }) => {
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

const rewrite = (text: string, findings: Findings, maxNumbers: number): string => {
  const { lexer, holders, coded } = findings;
  const lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
  const scene: Scene = { lexer, holders, lineEnd, edits: removals(text, lineEnd, findings) };
  let numbers = 0;
  for (const node of coded) {
    numbers += atNode(scene, node, sizeOf);
    if (!(numbers <= maxNumbers)) {
      const fault = `the scene states more than ${maxNumbers} numbers`;
      throw refusal(text, node, fault, { limit: "maxNumbers" });
    }
  }
  for (const node of coded) atNode(scene, node, restore);
  return splice(text, scene.edits);
};

export const decodeText = (text: string, { maxDepth, maxNumbers }: Required<Limits>): string =>
  rewrite(text, survey(text, maxDepth), maxNumbers);

const decodeCodePage = (text: string, { maxDepth, maxNumbers }: Required<Limits>): Decoded => {
  const faults: DecodeError[] = [];
  for (const { encoding, masked } of readingsOf(text)) {
    let findings;
    try {
      findings = survey(masked, maxDepth);
    } catch (fault) {
      if (!(fault instanceof DecodeError)) throw fault;
      faults.push(fault);
      continue;
    }
    return { text: rewrite(text, findings, maxNumbers), encoding };
  }
  // The reading that came furthest is most likely the right one.
  throw faults.reduce((one, other) => ((other.line ?? 0) > (one.line ?? 0) ? other : one));
};

export const decodeFile = (file: Uint8Array | ArrayBuffer, limits: Required<Limits>): Decoded => {
  // A Response, or a promise whose `await` was forgotten, would pass for an empty file.
  if (!Number.isInteger((file as Partial<ArrayBuffer> | undefined)?.byteLength)) {
    throw TypeError("expected the bytes of a scene, in a Uint8Array or an ArrayBuffer");
  }
  const bytes = gunzip(ArrayBuffer.isView(file) ? file : new Uint8Array(file), limits.maxUnpacked);
  const text = fromUnicode(bytes);
  if (text === undefined) return decodeCodePage(fromLatin1(bytes), limits);
  return { text: decodeText(text, limits), encoding: "utf-8" };
};
