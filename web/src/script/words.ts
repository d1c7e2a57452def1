/** The body of `initialize()` in the Script that decodes a node of the word style. */

import { type NodeType, decodeNode } from "../words.js";
import { fill } from "./fill.js";

type Holder = { point: Iterable<number>[] } | null | undefined;

declare const type: NodeType, node: Record<string, Holder>;
declare const code: number[], key: number[], keyValue: number[];
declare const pos: number, tex: number, ks: number, ob: number;
/* eslint-disable @typescript-eslint/no-unused-vars -- Assigning to an eventOut sends it. */
declare let coordIndex: unknown, texCoordIndex: unknown;

const wordsIn = (holder: Holder) => [...(holder?.point ?? [])].flatMap((point) => [...point]);

const send = (path: string, list: unknown[]): void => {
  if (path === "coordIndex") coordIndex = list;
  if (path === "texCoordIndex") texCoordIndex = list;
};

const words = {
  code: [...code],
  "coord.point": wordsIn(node["coord"]),
  "texCoord.point": wordsIn(node["texCoord"]),
  key: [...key],
  keyValue: [...keyValue],
  pos,
  tex,
  ks,
  ob,
};
fill(decodeNode(type, words), send, true);
