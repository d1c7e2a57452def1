/** A node's tokens as fields. Their types are unknown, so each value is told by its shape. */

import type { Token } from "./tokens.js";

/** What a Coded type has before the name of its plain type. */
export const PREFIX = "Coded";

/** The type of node in each field that holds an array. */
export const HOLDERS: Record<string, string> = {
  coord: "Coordinate",
  texCoord: "TextureCoordinate",
  normal: "Normal",
  color: "Color",
};

const WORD_MARKS = new Map([
  ["CodedIndexedFaceSet", "code"],
  ["CodedPositionInterpolator", "ks"],
  ["CodedOrientationInterpolator", "ks"],
]);

export interface Node {
  type: Token;
  body: Token;
  /** Its DEF name. */
  name?: string;
  fields: Field[];
}

export interface Field {
  name: Token;
  /** One token, or several bare numbers or strings, or a node with its DEF. */
  value: Token[];
}

const takesName = (token?: Token): boolean => /^(DEF|USE|IS)$/.test(token?.word ?? "");

/** Whether `keyword` starts a PROTO or EXTERNPROTO, and is not a name that follows `before`. */
export const opensProto = (before: Token | undefined, keyword: Token): boolean =>
  /^(EXTERN)?PROTO$/.test(keyword.word) && !takesName(before);

const isNumber = (word: string): boolean => /^[-+]?\.?\d/.test(word);

/** The fields between a node's braces, in the order they are written. */
export const fieldsOf = ({ inner: tokens = [] }: Token): Field[] => {
  const wordAt = (at: number): string => tokens.at(at)?.word ?? "";
  const afterRoute = (at: number): number => {
    while (at < tokens.length && wordAt(at++) !== "TO");
    // Blanks may surround the dot between node and event.
    while (wordAt(at++).endsWith(".") || wordAt(at).startsWith("."));
    return at;
  };
  const afterValue = (at: number): number => {
    if (wordAt(at) === '"') while (wordAt(at) === '"') at++;
    else if (isNumber(wordAt(at))) while (isNumber(wordAt(at))) at++;
    else {
      while (wordAt(at) === "DEF" && wordAt(at + 2) !== "{") at += 2;
      if (takesName(tokens[at])) at++;
      at += wordAt(at + 1) === "{" ? 2 : 1;
    }
    return at;
  };

  const fields: Field[] = [];
  for (let at = 0; at < tokens.length;) {
    const name = tokens[at];
    if (opensProto(tokens[at - 1], name) && wordAt(at + 2) === "[") at += 4;
    else if (name.word === "ROUTE") at = afterRoute(at);
    else {
      // A node may stand without a field's name.
      const first = takesName(name) || wordAt(at + 1) === "{" ? at : at + 1;
      at = afterValue(first);
      if (first < tokens.length) fields.push({ name, value: tokens.slice(first, at) });
    }
  }
  return fields;
};

/** The field called `name`; of several, the last. */
export const fieldNamed = ({ fields }: Node, name: string): Field | undefined =>
  fields.filter((field) => field.name.word === name).pop();

/** The field that marks a Coded type's word form, if it has one. */
export const wordMark = (type: string): string | undefined => WORD_MARKS.get(type);

export const isInWords = (node: Node): boolean =>
  !fieldNamed(node, "data") &&
  node.fields.some(({ name }) => name.word === wordMark(node.type.word));
