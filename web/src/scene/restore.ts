/**
 * The edits that make one Coded node plain. Everything is found by name, so the node may have been
 * reformatted, moved or pasted elsewhere since it was coded.
 */

import * as arithmetic from "../arithmetic.js";
import type { Arrays } from "../shared.js";
import * as words from "../words.js";
import { statedSize, withoutBlanks } from "./data.js";
import {
  type Field,
  HOLDERS,
  type Node,
  PREFIX,
  fieldNamed,
  fieldsOf,
  isInWords,
} from "./fields.js";
import { printArray, readNumbers } from "./numbers.js";
import type { Lexer, Span } from "./tokens.js";

export interface Edit extends Span {
  text: string;
}

/** What restoring any node of a scene needs. */
export interface Scene {
  lexer: Lexer;
  lineEnd: string;
  edits: Edit[];
}

/** Every array's path, in the order that missing fields are added, with its numbers a value. */
const WIDTHS = {
  height: 1,
  "coord.point": 3,
  coordIndex: 1,
  "texCoord.point": 2,
  texCoordIndex: 1,
  "normal.vector": 3,
  normalIndex: 1,
  "color.color": 3,
  colorIndex: 1,
  key: 1,
  keyValue: 3,
};

/** The types whose `keyValue` has another width. */
const KEY_VALUE_WIDTHS: Partial<Record<string, number>> = {
  CodedOrientationInterpolator: 4,
  CodedScalarInterpolator: 1,
};

const valueSpan = ({ value }: Field): Span => ({
  start: value[0].start,
  end: value[value.length - 1].end,
});

const fieldSpan = (field: Field): Span => ({ start: field.name.start, end: valueSpan(field).end });

const isEmpty = ({ value }: Field): boolean =>
  value[0].word === "[" && value[0].inner?.length === 0;

const isBlank = (field?: Field): boolean =>
  !field || isEmpty(field) || field.value[0].word === "NULL";

const edit = (scene: Scene, { start, end }: Span, text = ""): void => {
  scene.edits.push({ start, end, text });
};

const append = (scene: Scene, { body }: Node, text: string): void => {
  edit(scene, { start: body.end - 1, end: body.end - 1 }, text);
};

/** Where the array at `path` belongs: the node that owns it, if that is written here, and its field. */
const locate = (node: Node, path: string): { owner?: Node; field?: Field } => {
  const [first, second] = path.split(".");
  const field = fieldNamed(node, first);
  if (!second) return { owner: node, field };
  const body = field?.value.at(-1);
  if (body?.holderType?.word !== HOLDERS[first]) return {};
  const owner = { type: body.holderType, body, fields: fieldsOf(body) };
  return { owner, field: fieldNamed(owner, second) };
};

const numbersOf = (scene: Scene, field: Field, asIntegers: boolean): number[] | undefined =>
  readNumbers(scene.lexer, valueSpan(field), asIntegers);

/** The path and text of each array that the code carries. */
const printed = (scene: Scene, { type }: Node, arrays: Arrays): [string, string][] =>
  Object.entries(WIDTHS).flatMap(([path, usualWidth]) => {
    const array = arrays[path];
    const width = path === "keyValue" ? (KEY_VALUE_WIDTHS[type.word] ?? usualWidth) : usualWidth;
    // An empty index, or an empty attribute of a grid, was never in the scene.
    const isAbsent =
      !array?.length && (path.endsWith("Index") || (arrays.height && path !== "height"));
    return array && !isAbsent ? [[path, printArray(array, width, scene.lineEnd)]] : [];
  });

/** Writes an array over its placeholder, or adds the field if the placeholder was deleted. */
const fill = (scene: Scene, node: Node, path: string, text: string): void => {
  const { owner, field } = locate(node, path);
  const [first, name = first] = path.split(".");
  const holder = fieldNamed(node, first);
  if (field) {
    if (!isEmpty(field)) throw Error(`${path} is given both in its data and as text`);
    edit(scene, valueSpan(field), text);
  } else if (owner) append(scene, owner, ` ${name} ${text} `);
  else if (!holder) append(scene, node, ` ${first} ${HOLDERS[first]} { ${name} ${text} } `);
  else if (holder.value[0].word !== "NULL") {
    throw Error(`its data holds ${path}, but another node stands in its place`);
  }
};

/** The string of a node of the arithmetic style. */
const dataOf = ({ lexer }: Scene, node: Node): string => {
  const written = fieldNamed(node, "data")?.value.at(0);
  const string = written?.inner?.at(0) ?? written;
  if (string?.word !== '"') throw Error("it has no data string");
  return withoutBlanks(lexer.text.slice(string.start + 1, string.end - 1));
};

const restoreArithmetic = (scene: Scene, node: Node, type: arithmetic.NodeType): void => {
  const offsetField = fieldNamed(node, "offset");
  let offset: number[] | undefined;
  if (offsetField && !isBlank(offsetField)) {
    offset = numbersOf(scene, offsetField, true);
    if (offset?.length !== 3) throw Error("its offset is not three integers");
  }
  const arrays = arithmetic.decodeNode(type, dataOf(scene, node), offset);

  let removedTo = node.body.start + 1;
  for (const field of node.fields.filter(({ name }) => /^(data|offset)$/.test(name.word))) {
    const span = fieldSpan(field);
    // Where encode put it, a field takes its space with it. Elsewhere that could join two words.
    if (span.start === removedTo + 1 && scene.lexer.text[removedTo] === " ") {
      [span.start, removedTo] = [removedTo, span.end];
    }
    edit(scene, span);
  }
  for (const [path, text] of printed(scene, node, arrays)) fill(scene, node, path, text);
};

const readWords = (scene: Scene, node: Node, type: words.NodeType): words.Words => {
  const list = (path: string, asIntegers = false): number[] => {
    const { owner, field } = locate(node, path);
    const [holder] = path.split(".");
    if (!owner && !isBlank(fieldNamed(node, holder))) {
      throw Error(`its ${holder} is not a ${HOLDERS[holder]} written in it`);
    }
    const numbers = field ? numbersOf(scene, field, asIntegers) : [];
    if (!numbers) throw Error(`its ${path} holds more than ${asIntegers ? "integers" : "numbers"}`);
    return numbers;
  };
  const one = (name: string, asInteger = false): number => {
    const numbers = list(name, asInteger);
    if (numbers.length !== 1) throw Error(`its ${name} is missing, or is not one number`);
    return numbers[0];
  };
  if (type !== "IndexedFaceSet") {
    const track = { key: list("key"), keyValue: list("keyValue"), ks: one("ks", true) };
    return type === "PositionInterpolator"
      ? { ...track, pos: one("pos") }
      : { ...track, ob: one("ob", true) };
  }
  const texCoords = list("texCoord.point");
  return {
    code: list("code", true),
    pos: one("pos"),
    tex: texCoords.length && one("tex"),
    "coord.point": list("coord.point"),
    "texCoord.point": texCoords,
  };
};

const restoreWords = (scene: Scene, node: Node, type: words.NodeType): void => {
  const arrays = words.decodeNode(type, readWords(scene, node, type));
  const spare = new Set(node.fields.filter(({ name }) => /^(code|pos|tex|ks|ob)$/.test(name.word)));
  for (const [path, text] of printed(scene, node, arrays)) {
    const own = locate(node, path).field;
    if (path.endsWith("Index") && !isBlank(own)) {
      throw Error(`${path} is given both in its code and as text`);
    }
    const field =
      path === "coordIndex" ? fieldNamed(node, "code") : (own ?? fieldNamed(node, "tex"));
    if (!field) continue;
    if (spare.delete(field)) {
      if (own && isEmpty(own)) spare.add(own);
      edit(scene, field.name, path);
    }
    edit(scene, valueSpan(field), text);
  }
  let removedTo = node.body.start + 1;
  for (const field of spare) {
    const span = fieldSpan(field);
    if (span.start === removedTo && scene.lexer.text[span.end] === " ") removedTo = ++span.end;
    edit(scene, span);
  }
};

/** What a node counts against the limit on numbers. Throws the cause if its string is damaged. */
export const sizeOf = (scene: Scene, node: Node): number =>
  isInWords(node)
    ? node.body.end - node.body.start
    : statedSize(dataOf(scene, node), node.type.word.endsWith("Interpolator") ? 2 : 1);

/** Adds the edits for a Coded node to the scene's, or throws the cause. */
export const restore = (scene: Scene, node: Node): void => {
  const { start, word } = node.type;
  const type = word.slice(PREFIX.length);
  edit(scene, { start, end: start + PREFIX.length });
  if (isInWords(node)) restoreWords(scene, node, type as words.NodeType);
  else restoreArithmetic(scene, node, type as arithmetic.NodeType);
};
