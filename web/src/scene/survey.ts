/**
 * Finds the Coded nodes and our declarations of them, in one pass without recursion.
 *
 * Brackets are matched and nothing else is checked. Tokens are kept only inside nodes and PROTOs
 * whose names start with `Coded`, so the rest of a scene costs no memory.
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
import { Lexer, type Span, type Token } from "./tokens.js";

const CODED_TYPE =
  /^Coded(Indexed(Face|Line)Set|PointSet|ElevationGrid|(Position|Orientation|Scalar|Color|Coordinate|Normal)Interpolator)$/;
/** The PROTO that holds an embedded decoder's script. */
const DECODER_TYPE = /^Vrmlcode(Word)?Decoder$/;
const HOLDER_TYPES = new Set(Object.values(HOLDERS));
/** What the URL of any release's declaration contains, wherever the file was moved. */
const URL_MARK = "vrmlcode";
/** Spaces from web pages and Asian keyboards, and stray marks. To VRML they are letters. */
const INVISIBLE = /^[!-~]*([\xa0\u3000\u200b\ufeff]|\x81@)/;
/** How many tokens before a bracket can tell what it opens: `DEF name Type {`. */
const LOOK_BACK = 3;

export interface Findings {
  lexer: Lexer;
  /** The Coded nodes, in the order of the file. */
  coded: Node[];
  /** The nodes inside them that can hold an array, by their braces. */
  holders: Map<Token, Node>;
  /** Our declarations of the Coded types. */
  declarations: Set<Span>;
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
  /** The latest tokens. */
  recent: Token[];
  /** The PROTO that the next token completes. */
  unfinished?: Proto;
}

class Survey {
  private readonly findings: Findings;
  /** The nodes of a Coded type's name that are not the scene's own, and whether we declared each. */
  private readonly candidates: [Node, boolean][] = [];
  /** The types that we declared and do not know. */
  private readonly newerTypes = new Set<string>();
  private readonly outer: Level[] = [];
  private level: Level = { depth: 0, scope: new Map(), recent: [] };

  constructor(
    private readonly lexer: Lexer,
    private readonly maxDepth: number,
  ) {
    const [declarations, decoders] = [new Set<Span>(), new Set<Span>()];
    this.findings = { lexer, coded: [], holders: new Map(), declarations, decoders };
  }

  run(): Findings {
    const { lexer } = this;
    for (let token = lexer.next(lexer.start); token; token = lexer.next(token.end)) {
      if (token.word === "]" || token.word === "}") this.close(token);
      else if (/^[[{]/.test(token.word) && token.end === token.start + 1) this.open(token);
      else this.add(token);
    }
    const { bracket } = this.level;
    if (bracket) lexer.fail(bracket.start, `this ${bracket.word} is not closed`);

    for (const [node, isDeclared] of this.candidates) {
      node.fields = fieldsOf(node.body);
      for (const { name } of node.fields) this.refuseInvisible(name);
      // A node that was pasted in without its declaration is known by its fields.
      if (isDeclared || fieldNamed(node, "data") || isInWords(node)) this.findings.coded.push(node);
    }
    for (const [body, holder] of this.findings.holders) holder.fields = fieldsOf(body);
    return this.findings;
  }

  /** Takes a word, a string, or brackets that have closed. */
  private add(token: Token): void {
    const { bracket, recent, unfinished } = this.level;
    bracket?.inner?.push(token);
    if (recent.push(token) > LOOK_BACK) recent.shift();
    if (unfinished && token !== unfinished.members) this.finishProto(unfinished, token);
  }

  private open(bracket: Token): void {
    const { level } = this;
    const [before, keyword, name] = [-3, -2, -1].map((back) => level.recent.at(back));
    let { depth, scope } = level;
    if (keyword && name && bracket.word === "[" && opensProto(before, keyword)) {
      level.unfinished = { keyword, name, members: bracket, scope: new Map(scope) };
    }
    if (level.unfinished) {
      [depth, scope] = [depth + 1, level.unfinished.scope];
    } else if (bracket.word === "{") {
      depth++;
      if (name) this.noteNode(name, bracket, before?.word === "DEF" ? keyword?.word : undefined);
    } else if (level.bracket?.word === "[" && !this.outer.at(-1)?.unfinished) {
      // Lists do not count as depth, so they must not nest.
      this.lexer.fail(bracket.start, "a list cannot hold a list");
    }
    if (!(depth <= this.maxDepth)) {
      const line = lineOf(this.lexer.text, bracket.start);
      const fault = `nodes nest more than ${this.maxDepth} deep`;
      throw new DecodeError(fault, { line, limit: "maxDepth" });
    }
    const owner = level.unfinished?.name ?? name;
    if (level.bracket?.inner ?? owner?.word.startsWith(PREFIX)) bracket.inner = [];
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
    this.add(bracket);
  }

  private noteNode(type: Token, body: Token, name?: string): void {
    const declaration = this.level.scope.get(type.word);
    if (CODED_TYPE.test(type.word)) {
      if (declaration && !this.findings.declarations.has(declaration)) return;
      this.candidates.push([{ type, body, name, fields: [] }, declaration !== undefined]);
    } else if (this.level.bracket?.inner && HOLDER_TYPES.has(type.word) && !declaration) {
      this.findings.holders.set(body, { type, body, fields: [] });
    } else if (this.newerTypes.has(type.word)) {
      this.lexer.fail(type.start, `${type.word} needs a newer release of vrmlcode`);
    } else if (type.word.includes(PREFIX)) this.refuseInvisible(type);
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
      this.findings.declarations.add(span);
      if (decoder) this.findings.decoders.add(decoder);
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

/** @throws {DecodeError} If quotes or brackets do not match, or nest deeper than `maxDepth`. */
export const survey = (text: string, maxDepth: number): Findings =>
  new Survey(new Lexer(text), maxDepth).run();
