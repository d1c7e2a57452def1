/** The body of `initialize()` in the Script that decodes a node of the arithmetic style. */

import { type NodeType, decodeNode } from "../arithmetic.js";
import { fill } from "./fill.js";

declare const type: NodeType, data: string, offset: number[];
/* eslint-disable @typescript-eslint/no-unused-vars -- Assigning to an eventOut sends it. */
declare let coordIndex: unknown, texCoordIndex: unknown, normalIndex: unknown;
declare let colorIndex: unknown, height: unknown;

const send = (path: string, list: unknown[]): void => {
  if (path === "coordIndex") coordIndex = list;
  if (path === "texCoordIndex") texCoordIndex = list;
  if (path === "normalIndex") normalIndex = list;
  if (path === "colorIndex") colorIndex = list;
  if (path === "height") height = list;
};

fill(decodeNode(type, data, offset.length ? [...offset] : undefined), send, false);
