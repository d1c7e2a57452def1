/**
 * Finds the Coded nodes and our declarations of them, in one pass without recursion.
 *
 * Brackets are matched and nothing else is checked. Tokens are kept only inside the nodes and
 * PROTOs that may be ours, and only until those close, so memory does not grow with the scene.
 */

import { DecodeError, lineOf } from "./error.js";
import {
  HOLDERS,
  type Node,
  PREFIX,
  fieldNamed,
  fieldsOf,
  isInWords,
  opensProto,
  wordMark,
} from "./fields.js";
import type { Lexer, Span, Token } from "./tokens.js";

const CODED_TYPE =
  /^Coded(Indexed(Face|Line)Set|PointSet|ElevationGrid|(Position|Orientation|Scalar|Color|Coordinate|Normal)Interpolator)$/;
/** The PROTO that holds an embedded decoder's script. */
const DECODER_TYPE = /^Vrmlcode(Word)?Decoder$/;
const HOLDER_TYPES = new Set(Object.values(HOLDERS));
/** What the URL of any release's declaration contains, wherever the file was moved. */
const URL_MARK = "vrmlcode";
/** Spaces from web pages and Asian keyboards, and stray marks. To VRML they are letters. */
const INVISIBLE = /^[!-~]*([\xa0\u3000\u200b\ufeff]|\x81@)/;
const LOOK_BACK = 3;
/** A Coded node has a few dozen tokens. Many millions would exhaust the heap, which is fatal. */
const MOST_KEPT = 1_000_000;

/** Where we declared things, which decoding removes. */
export interface Declarations {
  /** The PROTOs and EXTERNPROTOs of the Coded types. */
  types: Set<Span>;
  /** The PROTOs with an embedded decoder's script. */
  decoders: Set<Span>;
}

/** Where each type is declared. Only the few names that matter to decoding are listed. */
type Scope = Map<string, Span>;

/** A PROTO or EXTERNPROTO, up to its body or its URLs. */
interface Proto {
  keyword: Token;
  name: Token;
  members: Token;
  scope: Scope;
}

/** The inside of a pair of brackets, or the whole scene. */
interface Level {
  bracket?: Token;
  /** How many nodes and PROTOs are around. */
  depth: number;
  scope: Scope;
  /** The latest `LOOK_BACK` tokens. */
  recent: Token[];
  /** The PROTO that the next token completes. */
  unfinished?: Proto;
}

class Survey {
  private readonly ours: Declarations = { types: new Set(), decoders: new Set() };
  /** The types that we declared and do not know. */
  private readonly newerTypes = new Set<string>();
  private readonly outer: Level[] = [];
  /** The number of tokens that are kept. */
  private kept = 0;
  private level: Level = { depth: 0, scope: new Map(), recent: [] };

  constructor(
    private readonly lexer: Lexer,
    private readonly maxDepth: number,
    private readonly visit: (node: Node) => void,
  ) {}

  run(): Declarations {
    const { lexer } = this;
    for (let token = lexer.next(lexer.start); token; token = lexer.next(token.end)) {
      if (token.word === "]" || token.word === "}") this.close(token);
      else if (/^[[{]/.test(token.word) && token.end === token.start + 1) this.open(token);
      else this.add(token);
    }
    const { bracket } = this.level;
    if (bracket) lexer.fail(bracket.start, `this ${bracket.word} is not closed`);
    return this.ours;
  }

  /** Takes a word, a string, or brackets that have closed. */
  private add(token: Token): void {
    const { bracket, recent, unfinished } = this.level;
    bracket?.inner?.push(token);
    if (!bracket?.inner) this.kept = 0;
    else if (++this.kept > MOST_KEPT) {
      this.lexer.fail(token.start, `a Coded node holds more than ${MOST_KEPT} words and strings`);
    }
    if (recent.push(token) > LOOK_BACK) recent.shift();
    if (unfinished && token !== unfinished.members) this.finishProto(unfinished, token);
  }

  private open(bracket: Token): void {
    const { level } = this;
    const [before, keyword, name] = this.lookBack();
    if (name?.word.includes(PREFIX)) this.refuseInvisible(name);
    let { depth, scope } = level;
    if (keyword && name && bracket.word === "[" && opensProto(before, keyword)) {
      level.unfinished = { keyword, name, members: bracket, scope: new Map(scope) };
    }
    if (level.unfinished) {
      [depth, scope] = [depth + 1, level.unfinished.scope];
    } else if (bracket.word === "{") depth++;
    else if (level.bracket?.word === "[" && !this.outer.at(-1)?.unfinished) {
      // Lists do not count as depth, so they must not nest.
      this.lexer.fail(bracket.start, "a list cannot hold a list");
    }
    if (!(depth <= this.maxDepth)) {
      const line = lineOf(this.lexer.text, bracket.start);
      const fault = `nodes nest more than ${this.maxDepth} deep`;
      throw new DecodeError(fault, { line, limit: "maxDepth" });
    }
    const mayBeOurs =
      level.unfinished?.name.word.startsWith(PREFIX) ?? CODED_TYPE.test(name?.word ?? "");
    if (level.bracket?.inner ?? mayBeOurs) bracket.inner = [];
    this.outer.push(level);
    this.level = { bracket, depth, scope, recent: [] };
  }

  private close({ start, end, word }: Token): void {
    const { bracket } = this.level;
    const outer = this.outer.pop();
    if (!outer || bracket?.word !== (word === "]" ? "[" : "{")) {
      return this.lexer.fail(start, `this ${word} closes nothing`);
    }
    bracket.end = end;
    this.level = outer;
    if (word === "}" && !outer.unfinished) this.closeNode(bracket);
    this.add(bracket);
  }

  private closeNode(body: Token): void {
    const [keyword, name, type] = this.lookBack();
    if (!type) return;
    const declaration = this.level.scope.get(type.word);
    if (declaration && !this.ours.types.has(declaration)) return;
    if (HOLDER_TYPES.has(type.word)) body.holderType = type;
    if (this.newerTypes.has(type.word)) {
      this.lexer.fail(type.start, `${type.word} needs a newer release of vrmlcode`);
    }
    if (!CODED_TYPE.test(type.word)) return;
    const fields = fieldsOf(body);
    for (const field of fields) this.refuseInvisible(field.name);
    const node = { type, body, fields, name: keyword?.word === "DEF" ? name?.word : undefined };
    // A node that was pasted in without its declaration is known by its fields.
    if (declaration ?? fieldNamed(node, "data") ?? isInWords(node)) this.visit(node);
  }

  /** The three tokens before a bracket, which tell what it opens: `DEF name Type {`. */
  private lookBack(): (Token | undefined)[] {
    const { recent } = this.level;
    return [recent.at(-3), recent.at(-2), recent.at(-1)];
  }

  /** Such a character would hide a node or a field from decoding, with no cause to be seen. */
  private refuseInvisible({ start, word }: Token): void {
    if (!INVISIBLE.test(word)) return;
    this.lexer.fail(start, "a name holds an invisible character, such as a no-break space");
  }

  private finishProto(proto: Proto, last: Token): void {
    const { word } = proto.name;
    const span = { start: proto.keyword.start, end: last.end };
    this.level.unfinished = undefined;
    const decoder = decoderIn(last, proto.scope);
    const isOurs = word.startsWith(PREFIX) && (decoder ?? this.isOurExtern(proto, last));
    const isKnown = CODED_TYPE.test(word);
    if (!isOurs) this.newerTypes.delete(word);
    else if (!isKnown) this.newerTypes.add(word);
    else {
      this.ours.types.add(span);
      if (decoder) this.ours.decoders.add(decoder);
    }
    if (isKnown || DECODER_TYPE.test(word) || HOLDER_TYPES.has(word)) {
      this.level.scope.set(word, span);
    }
  }

  /** Whether encode wrote an EXTERNPROTO, or it is another writer's of the word style. */
  private isOurExtern({ keyword, name, members }: Proto, urls: Token): boolean {
    const isMarked = ({ start, end }: Span) => this.lexer.text.slice(start, end).includes(URL_MARK);
    const lists = (member?: string) => members.inner?.some(({ word }) => word === member) ?? false;
    const mark = wordMark(name.word);
    return (
      keyword.word === "EXTERNPROTO" &&
      ((urls.inner ?? [urls]).some(isMarked) || (lists(mark) && (mark !== "code" || lists("pos"))))
    );
  }
}

/** The embedded decoder that a PROTO's body runs, if it does. */
const decoderIn = ({ inner = [] }: Token, scope: Scope): Span | undefined => {
  const type = inner.find(
    ({ word }, at) => DECODER_TYPE.test(word) && inner.at(at + 1)?.word === "{",
  );
  return type && scope.get(type.word);
};

/**
 * Calls `visit` on each Coded node as it closes.
 *
 * @throws {DecodeError} If quotes or brackets do not match, or nest deeper than `maxDepth`.
 */
export const survey = (lexer: Lexer, maxDepth: number, visit: (node: Node) => void): Declarations =>
  new Survey(lexer, maxDepth, visit).run();
