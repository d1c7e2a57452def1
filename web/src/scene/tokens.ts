/**
 * Cuts a scene into words, strings and brackets. Every search moves forwards and matches single
 * characters, so the time is linear whatever the text.
 */

import { DecodeError, lineOf } from "./error.js";

export interface Span {
  start: number;
  end: number;
}

/** A word, a string or a bracket. An opening bracket grows to its partner when that is found. */
export interface Token extends Span {
  /** The word itself, or else the first character: a quote or a bracket. */
  word: string;
  /** What is between the brackets, where it is kept. A list of numbers is one token without it. */
  inner?: Token[];
  /** The type before these braces, if it is a standard node that holds an array. */
  holderType?: Token;
}

const NOT_BLANK = /[^\0- ,]/g;
const WORD_END = /[\0- "#,[\]{}]/g;
const LINE_END = /[\r\n]/g;
const BLOCK_COMMENT_END = /\*\/#/g;
const QUOTE_OR_ESCAPE = /["\\]/g;
const PUNCTUATION = /["#[\]{}]/g;
/** How Microsoft's C library prints what is no finite number. Its `#` opens no comment. */
const NOT_FINITE = /^1\.#([QS]NAN|IN[DF]|[QI]O|QNB)/;

export class Lexer {
  /** Where the text starts, after any byte-order mark. */
  readonly start: number;
  private readonly hasBlockComments: boolean;

  constructor(readonly text: string) {
    this.start = /^(\xef\xbb\xbf|\ufeff)/.exec(text)?.[0].length ?? 0;
    this.hasBlockComments = this.isX3d();
  }

  /** The first token from `from` on, if there is one. */
  next(from: number): Token | undefined {
    const start = this.afterBlanks(from);
    const word = this.text.charAt(start);
    if (!word) return undefined;
    if (word === '"') return { start, end: this.afterString(start), word };
    if (word === "[") return { start, end: this.afterNumbers(start) ?? start + 1, word };
    if ("]{}".includes(word)) return { start, end: start + 1, word };
    const end = this.afterWord(start);
    return { start, end, word: this.text.slice(start, end) };
  }

  fail(offset: number, fault: string): never {
    throw new DecodeError(fault, { line: lineOf(this.text, offset) });
  }

  /** Where the next match of `pattern` has its last character, or else the end of the text. */
  private find(pattern: RegExp, from: number): number {
    pattern.lastIndex = from;
    return pattern.test(this.text) ? pattern.lastIndex - 1 : this.text.length;
  }

  /** The header belongs on the first line, but notices push it down among the opening comments. */
  private isX3d(): boolean {
    for (let at = this.start; this.text[(at = this.find(NOT_BLANK, at))] === "#";) {
      const comment = this.text.slice(at, (at = this.find(LINE_END, at)));
      if (/^#\s*VRML/i.test(comment)) return false;
      if (/^#\s*X3D\s*V/i.test(comment)) return true;
    }
    return false;
  }

  private afterComment(start: number): number {
    return this.hasBlockComments && this.text.startsWith("#/*", start)
      ? this.find(BLOCK_COMMENT_END, start) + 1
      : this.find(LINE_END, start);
  }

  private afterBlanks(at: number): number {
    while (this.text[(at = this.find(NOT_BLANK, at))] === "#") at = this.afterComment(at);
    return at;
  }

  private isInNumber(at: number): boolean {
    return this.text[at] === "#" && NOT_FINITE.test(this.text.slice(at - 2, at + 5));
  }

  private afterWord(start: number): number {
    let end = this.find(WORD_END, start);
    if (this.isInNumber(end)) end = this.find(WORD_END, end + 1);
    // An earlier string must have been misread.
    if (this.text.startsWith('\\"', end - 1)) this.fail(start, "an escaped quote is in no string");
    return end;
  }

  private afterString(start: number): number {
    let at = start + 1;
    while (this.text[(at = this.find(QUOTE_OR_ESCAPE, at))] === "\\") at += 2;
    return at < this.text.length ? at + 1 : this.fail(start, "this string is not closed");
  }

  /** The end of the list that opens at `start`, if it holds numbers. */
  private afterNumbers(start: number): number | undefined {
    let at = this.afterBlanks(start + 1);
    if (!/[-+.\d]/.test(this.text.charAt(at))) return undefined;
    while (this.text[(at = this.find(PUNCTUATION, at))] === "#") {
      at = this.isInNumber(at) ? at + 1 : this.afterComment(at);
    }
    return this.text[at] === "]" ? at + 1 : undefined;
  }
}
