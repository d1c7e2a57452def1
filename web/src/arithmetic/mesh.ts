/** Face sets, line sets and point sets: connectivity, points, each attribute, first corners. */

import { type Arrays, max, min } from "../shared.js";
import { type Shape, foldAt, measureShape, readAttribute } from "./attributes.js";
import { count, flag, spend } from "./coder.js";
import {
  type Groups,
  byCorner,
  chartFirsts,
  eachCorner,
  filled,
  firstsOf,
  readWedges,
} from "./groups.js";
import { readEntries, readOrder, readStarts } from "./indices.js";
import { Kind, grids, meaningOf, values, width } from "./layout.js";
import { NONE, type Vector, ZERO, add, flatten } from "./math.js";
import { pointReader } from "./points.js";
import { makeScale, valueOf } from "./scale.js";
import { readInSeries } from "./series.js";
import { useSlots } from "./stencil.js";
import {
  addRing,
  clearSurface,
  cornerCount,
  faceOf,
  gates,
  inHole,
  readPolygons,
  resize,
  vertexOf,
} from "./surface.js";
import { Count, Flag } from "./tables.js";
import { ATTRIBUTES, widthOf } from "./track.js";
import { startVectors } from "./vector.js";

/** Reads the length of an array, by how far it goes beyond the entries in use. */
const readLength = (entries: Groups): number => {
  const length =
    entries.reduce((used, entry, corner) => (inHole(corner) ? used : max(used, entry + 1)), 0) +
    count(Count.Unused);
  spend(3 * length);
  return length;
};

/**
 * Gives each group a slot and reads their values, then those of the unused entries. Returns the
 * slot of each corner and of each entry. `start` reads the header and returns the reader.
 */
const readSlots = (
  firsts: number[],
  groups: Groups,
  entries: Groups | undefined,
  length: number,
  start: (slots: number) => (corner: number) => void,
): Groups[] => {
  const ofEntry = filled(NONE, length);
  const ofGroup = filled();
  let slots = 0;
  const visits = firsts.filter((corner) => {
    const slot = min(entries ? ofEntry[entries[corner]] : NONE, slots);
    ofGroup[groups[corner]] = slot;
    if (entries) ofEntry[entries[corner]] = slot;
    return slot === slots && ++slots;
  });
  const ofCorner = byCorner(groups, ofGroup);
  entries?.forEach((entry, corner) => inHole(corner) || (ofEntry[entry] = ofCorner[corner]));
  useSlots(ofCorner);
  visits.forEach(start(slots + length));
  ofEntry.forEach((slot, entry) => {
    if (slot === NONE) {
      ofEntry[entry] = values.length;
      readInSeries(entry, ofEntry);
    }
  });
  return [ofCorner, ofEntry];
};

/** The numbers of an array, given the slot of each entry. */
const numbersOf = (slots: ArrayLike<number>, offset?: Vector): Float32Array =>
  flatten(slots.length, width, (at) =>
    offset ? add(values[slots[at]], offset) : meaningOf(values[slots[at]]),
  );

export const readMesh = (hasFaces: boolean, offset?: ArrayLike<number>): Arrays => {
  clearSurface();
  if (hasFaces) readPolygons();
  for (let loose = count(Count.LooseFaces); loose--;) {
    const degree = count(Count.LooseDegree) + 1;
    spend(2 * degree);
    addRing(degree);
  }
  resize(cornerCount);
  const vertices = vertexOf.map((vertex, corner) => (inHole(corner) ? NONE : vertex));
  const vertexFirsts = firstsOf(gates, vertices);
  const keepsFaces = flag(Flag.KeepsFaces);
  const order = keepsFaces ? readOrder() : gates;

  const arrays: Arrays = {};
  /** Each index field with its entries, whether it is by face, and how many -1 end it. */
  const indices: [string, Groups, number, number][] = [];
  /** The last wedges that had creases. */
  let earlier: Groups | undefined;
  let shape: Shape | undefined;
  let pointAt: Shape["pointAt"] = () => ZERO;

  const readCreases = (layer: number, within?: Groups): Groups | undefined => {
    const wedges = readWedges(
      vertexFirsts,
      layer,
      (edge) => (shape ? foldAt(shape, edge) : 0),
      within ?? earlier,
      within && 1,
    );
    earlier = wedges ?? earlier;
    return wedges;
  };
  const readNumbers = (own?: Groups, ofPoints?: Groups): Groups =>
    readEntries(
      own || keepsFaces ? firstsOf(order, own ?? vertices) : vertexFirsts,
      own ?? vertices,
      ofPoints,
    );

  const points = readNumbers(readCreases(0));
  indices.push(["coord", points, 0, count(Count.Terminators)]);
  if (flag(Flag.HasPoints)) {
    const [ofCorner, ofEntry] = readSlots(
      vertexFirsts,
      vertices,
      points,
      readLength(points),
      (slots) => {
        startVectors(Kind.Point, 3, slots);
        return pointReader();
      },
    );
    const by =
      offset &&
      grids[0].map(({ radix, exponent }, axis) =>
        valueOf(makeScale(radix, exponent), offset[axis]),
      );
    arrays["coord.point"] = numbersOf(ofEntry, by);
    const known = values;
    pointAt = (corner) => known[ofCorner[corner]];
  }

  ATTRIBUTES.forEach(([node, field, kind], at) => {
    if (!flag(Flag.HasNormals + at)) return;
    spend(cornerCount);
    const measured = (shape ??= measureShape(pointAt));
    const perFace = flag(Flag.PerFace);
    const indexed = flag(Flag.Indexed);
    const numbered = !indexed || flag(Flag.Numbered);
    const entries = indexed
      ? numbered
        ? readNumbers(perFace ? faceOf : readCreases(at + 1), points)
        : filled()
      : perFace
        ? filled()
        : points;
    if (indexed)
      indices.push([node, entries, perFace, count(perFace ? Count.Unused : Count.Terminators)]);
    else if (perFace) eachCorner(order, (corner, face) => (entries[corner] = face));
    if (numbered && !flag(Flag.HasValues)) return;

    const length = numbered ? readLength(entries) : 0;
    const groups = perFace ? faceOf : readCreases(at + 1, numbered ? entries : undefined);
    const firsts = perFace ? gates : groups ? chartFirsts(groups) : vertexFirsts;
    const [ofCorner, numberedSlots] = readSlots(
      firsts,
      groups ?? vertices,
      numbered ? entries : undefined,
      length,
      (slots) => {
        const side = kind === Kind.Normal && flag(Flag.Reversed) ? -1 : 1;
        startVectors(kind, widthOf(kind), slots);
        return (corner) => {
          readAttribute(measured, corner, perFace, side);
        };
      },
    );
    const ofEntry = [...numberedSlots];
    if (!numbered) {
      // Equal values become one entry, numbered by its first use.
      const entryOf = new Map<string, number>();
      eachCorner(order, (corner) => {
        // As 32-bit floats, whose reciprocals tell -0 from 0.
        const name = values[ofCorner[corner]].map((number) => 1 / Math.fround(number)).join();
        entryOf.set(
          name,
          (entries[corner] = entryOf.get(name) ?? ofEntry.push(ofCorner[corner]) - 1),
        );
      });
    }
    arrays[node + field] = numbersOf(ofEntry);
  });

  const starts = keepsFaces ? order : readStarts();
  for (const [node, entries, perFace, terminators] of indices) {
    spend(terminators);
    const index = filled(-1, 2 * cornerCount + terminators);
    let length = 0;
    eachCorner(starts, (corner, face) => {
      const isFirst = corner === starts[face];
      if (isFirst && face && !perFace) length++;
      if (isFirst || !perFace) index[length++] = entries[corner];
    });
    arrays[node + "Index"] = index.slice(0, length + terminators);
  }
  return arrays;
};
