/** Face Fixer labels as words, replayed into half-edges whose twins differ in the lowest bit. */

import { type Arrays, need } from "../shared.js";

const enum Word {
  HeadEscape = -2,
  /** Before a reused value; after a face's word, the mark of a hole. */
  Escape,
  Right,
  Left,
  /** Between components, the final word. */
  Split,
  End,
  Merge,
}

/** In the place of a corner: a vertex that is yet to be made. */
const NEW = -1;
/** Only handles take more than constant time for each word, so their steps are bounded. */
const STEPS_A_WORD = 256;

/** Reads `coordIndex`, and `texCoordIndex` if there are bits for `seams` texture coordinates. */
export const readFaces = (code: ArrayLike<number>, points: number, seams: number): Arrays => {
  let read = 0;
  let steps = STEPS_A_WORD * code.length;
  const word = (): number => {
    need(read < code.length, "ends early");
    return code[read++];
  };
  const skip = (mark: number): number => (code[read] === mark ? ++read : 0);

  /** Returns a function that hands out the entries of an array. */
  const counter = (available: number): ((escape?: Word) => number) => {
    let taken = 0;
    return (escape = Word.Escape) => {
      const entry = skip(escape) ? word() : taken++;
      need(entry >= 0 && entry < taken && taken <= available, "uses a value that is not there");
      return entry;
    };
  };
  const takePoint = counter(points);
  const takeTexCoord = counter(seams);

  // By corner.
  const next: number[] = [];
  const prev: number[] = [];
  const vertexOf: number[] = [];
  const texCoordOf: number[] = [];
  const isWritten: boolean[] = [];
  // By vertex: its point, its corners on loops, and the gate of the last face that touched it.
  const pointOf: number[] = [];
  const open: number[] = [];
  const touchedBy: number[] = [];

  /** Makes `edge` leave the vertex of `corner`, and its twin enter `corner`. */
  const attach = (corner: number, edge: number, escape?: Word): void => {
    if (corner === NEW) {
      vertexOf[(corner = edge)] = pointOf.push(takePoint(escape)) - 1;
      open.push(1);
    } else {
      open[(vertexOf[edge] = vertexOf[corner])]++;
      next[(prev[edge] = prev[corner])] = edge;
    }
    prev[(next[edge ^ 1] = corner)] = edge ^ 1;
  };

  /** Draws an edge from one corner to another, and returns its half that runs that way. */
  const connect = (from: number, to: number): number => {
    const edge = isWritten.push(false, false) - 2;
    attach(to, edge + 1);
    attach(from, edge, to === NEW ? Word.HeadEscape : Word.Escape);
    return edge;
  };

  /** The corner `count` steps after `corner`. */
  const ahead = (corner: number, count: number): number => {
    while (count--) corner = next[corner];
    return corner;
  };

  /** Reads the texture bits of the vertex at `start`, if no loop touches it any more. */
  const readRing = (start: number): void => {
    if (open[vertexOf[start]]) return;
    const hasSeams = word();
    let latest = hasSeams ? -1 : takeTexCoord();
    const leading = [];
    let corner = start;
    do {
      if (isWritten[corner]) {
        if (hasSeams && word()) latest = takeTexCoord();
        if ((texCoordOf[corner] = latest) < 0) leading.push(corner);
      }
    } while ((corner = prev[corner] ^ 1) !== start);
    need(latest >= 0, "sets no corner bit of a vertex");
    for (corner of leading) texCoordOf[corner] = latest;
  };

  /** The corners of all faces, with -1 after each face. */
  const written: number[] = [];
  /** The gate and length of each loop that waits. */
  const waiting: number[][] = [];
  let gate = 0;
  let length = 0;

  /** Replaces `chain` edges from the gate on by one. */
  const cutOff = (chain: number): void => {
    gate = connect(gate, ahead(gate, chain));
    length -= chain - 1;
  };

  const readFace = (degree: number): void => {
    const isFace = !skip(Word.Escape);
    const first = gate;
    need(degree < length || (degree === length && !waiting.length), "has a face that does not fit");
    if (degree < length) cutOff(degree - 1);
    else length = 0;
    const corners = [first];
    for (let at = 1; at < degree; at++) corners.push(next[corners[at - 1]]);
    for (const corner of corners) {
      need(touchedBy[vertexOf[corner]] !== first, "has a face that touches a vertex twice");
      touchedBy[vertexOf[corner]] = first;
      open[vertexOf[corner]]--;
      isWritten[corner] = isFace;
    }
    if (isFace) {
      for (const corner of corners) written.push(seams ? corner : next[corner]);
      written.push(-1);
    }
    if (seams) {
      corners.slice(1, -1).forEach(readRing);
      if (!length) [prev[first] ^ 1, prev[first]].forEach(readRing);
    }
  };

  const total = word();
  for (let label: Word; (label = word()) !== Word.Split || length;) {
    need(label >= Word.Right && (length || label === Word.End), "has a label out of place");
    if (label > Word.Merge) readFace(label - 2);
    else if (label === Word.Merge) {
      const [slot, offset, rest] = [word(), word(), word()];
      const chain = offset + rest;
      need(
        (slot | offset | rest) >= 0 && slot <= waiting.length && chain && chain < length - 1,
        "has a handle outside its loop",
      );
      need((steps -= chain + waiting.length) >= 0, "takes more steps than its length allows");
      const first = gate;
      cutOff(chain);
      waiting.splice(slot, 0, [ahead(first, offset), chain + 1]);
    } else if (label === Word.End) {
      if (length) waiting.push([gate, length]);
      gate = connect(NEW, NEW);
      length = 2;
    } else {
      const other = label === Word.Split ? (waiting.pop() as number[]) : [NEW, 0];
      need(other, "has a label out of place");
      gate = label === Word.Right ? connect(NEW, gate) : connect(next[gate], other[0]);
      length += other[1] + 2;
    }
  }
  need(read === code.length, "goes on after its final 2");
  need(total === written.length, "does not start with the length of coordIndex");

  const indexBy = (entryOf: (corner: number) => number): Int32Array =>
    new Int32Array(written).map((corner) => (corner < 0 ? corner : entryOf(corner)));
  const arrays: Arrays = { coordIndex: indexBy((corner) => pointOf[vertexOf[corner]]) };
  if (seams) arrays.texCoordIndex = indexBy((corner) => texCoordOf[corner]);
  return arrays;
};
