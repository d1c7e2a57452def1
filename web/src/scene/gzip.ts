/**
 * Unpacks gzip data (RFC 1952) and the deflate blocks in it (RFC 1951).
 *
 * The platform's `DecompressionStream` will not do: browsers refuse a second member or padding,
 * which gzip itself accepts, and it finds the size only by making that much. Here the data is read
 * twice, first only to count, so a bomb is refused before any memory is spent on it.
 */

import { times } from "../shared.js";
import { DecodeError } from "./error.js";

const MAGIC = [0x1f, 0x8b];
const DEFLATE = 8;
/** The bits that announce the optional parts of a member's header. */
const HAS = { check: 2, extra: 4, name: 8, comment: 16, reserved: 0xe0 };
const BLOCK = { stored: 0, fixed: 1, dynamic: 2 };
const END_OF_BLOCK = 256;
const LONGEST_CODE = 15;
/** The order in which a dynamic block lists the lengths of the code for its code lengths. */
const LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

const crc32 = (bytes: Uint8Array): number => {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ bytes[at]) & 0xff];
  return ~crc >>> 0;
};

const damaged = (): never => {
  throw new DecodeError("the gzip data is damaged");
};

/** A canonical Huffman code. */
interface Code {
  /** How many symbols have each length. */
  counts: number[];
  /** The symbols, shortest first. */
  symbols: number[];
}

const codeOf = (lengths: number[]): Code => {
  const byLength = times(LONGEST_CODE + 1, (): number[] => []);
  lengths.forEach((length, symbol) => length && byLength[length].push(symbol));
  return { counts: byLength.map(({ length }) => length), symbols: byLength.flat() };
};

const FIXED_LITERALS = codeOf(
  times(288, (symbol) => (symbol < 144 || symbol >= 280 ? 8 : symbol < 256 ? 9 : 7)),
);
const FIXED_DISTANCES = codeOf(times(30, () => 5));

/** One pass over the data. Without `output`, it only counts. */
class Reader {
  private at = 0;
  /** Bits that were taken from the input and not yet used, and their number. */
  private held = 0;
  private heldCount = 0;
  private written = 0;
  private memberStart = 0;

  constructor(
    private readonly input: Uint8Array,
    private readonly limit: number,
    private readonly output?: Uint8Array,
  ) {}

  /** Reads every member, and returns their size. As in gzip, what follows the last is ignored. */
  readMembers(): number {
    while (isGzip(this.input.subarray(this.at))) {
      this.memberStart = this.written;
      this.skipHeader();
      for (let isLast = 0; !isLast;) {
        isLast = this.bits(1);
        this.readBlock();
      }
      this.skipToByte();
      const [crc, size] = times(2, () => this.bits(16) + this.bits(16) * 2 ** 16);
      if (size !== (this.written - this.memberStart) % 2 ** 32) damaged();
      const member = this.output?.subarray(this.memberStart, this.written);
      if (member && crc32(member) !== crc) damaged();
    }
    return this.written;
  }

  private bits(count: number): number {
    for (; this.heldCount < count; this.heldCount += 8) {
      if (this.at >= this.input.length) throw new DecodeError("the gzip data is cut short");
      this.held |= this.input[this.at++] << this.heldCount;
    }
    const value = this.held & ((1 << count) - 1);
    this.held >>= count;
    this.heldCount -= count;
    return value;
  }

  private skipToByte(): void {
    this.held = this.heldCount = 0;
  }

  private skipHeader(): void {
    this.at += MAGIC.length;
    const [method, flags] = [this.bits(8), this.bits(8)];
    if (method !== DEFLATE || flags & HAS.reserved) damaged();
    // The time, the level and the system.
    this.at += 6;
    const extra = flags & HAS.extra ? this.bits(16) : 0;
    this.at += extra;
    if (flags & HAS.name) while (this.bits(8));
    if (flags & HAS.comment) while (this.bits(8));
    if (flags & HAS.check) this.at += 2;
  }

  private symbol({ counts, symbols }: Code): number {
    // `rank` counts from the first code of this length, which `shorter` symbols precede.
    for (let length = 1, rank = 0, shorter = 0; length <= LONGEST_CODE; length++) {
      rank = 2 * rank + this.bits(1);
      if (rank < counts[length]) return symbols[shorter + rank];
      rank -= counts[length];
      shorter += counts[length];
    }
    return damaged();
  }

  private readBlock(): void {
    const kind = this.bits(2);
    if (kind === BLOCK.stored) this.readStored();
    else if (kind === BLOCK.fixed) this.readSymbols(FIXED_LITERALS, FIXED_DISTANCES);
    else if (kind === BLOCK.dynamic) this.readSymbols(...this.readCodes());
    else damaged();
  }

  private readStored(): void {
    this.skipToByte();
    const length = this.bits(16);
    if (length + this.bits(16) !== 0xffff) damaged();
    const start = this.reserve(length);
    this.output?.set(this.input.subarray(this.at, this.at + length), start);
    this.at += length;
  }

  /** The codes for the literals and the distances of a dynamic block. */
  private readCodes(): [Code, Code] {
    const literals = 257 + this.bits(5);
    const total = literals + 1 + this.bits(5);
    const listed = 4 + this.bits(4);
    const ownLengths = LENGTH_ORDER.map(() => 0);
    for (const symbol of LENGTH_ORDER.slice(0, listed)) ownLengths[symbol] = this.bits(3);
    const code = codeOf(ownLengths);

    const lengths: number[] = [];
    const repeat = (length: number, count: number) => lengths.push(...times(count, () => length));
    while (lengths.length < total) {
      const symbol = this.symbol(code);
      if (symbol <= LONGEST_CODE) lengths.push(symbol);
      else if (symbol === 16) repeat(lengths.at(-1) ?? damaged(), 3 + this.bits(2));
      else repeat(0, symbol === 17 ? 3 + this.bits(3) : 11 + this.bits(7));
    }
    if (lengths.length > total) damaged();
    return [codeOf(lengths.slice(0, literals)), codeOf(lengths.slice(literals))];
  }

  /** The number for `symbol`, where each `2 ** groupBits` symbols take one more extra bit. */
  private widen(symbol: number, groupBits: number): number {
    const extra = (symbol >> groupBits) - 1;
    return extra < 1 ? symbol : ((symbol - (extra << groupBits)) << extra) + this.bits(extra);
  }

  private readSymbols(literals: Code, distances: Code): void {
    const { output } = this;
    for (let symbol; (symbol = this.symbol(literals)) !== END_OF_BLOCK;) {
      if (symbol < END_OF_BLOCK) {
        const at = this.reserve(1);
        if (output) output[at] = symbol;
        continue;
      }
      if (symbol > 285) damaged();
      const length = symbol === 285 ? 258 : 3 + this.widen(symbol - 257, 2);
      const distance = 1 + this.widen(this.symbol(distances), 1);
      if (distance > this.written - this.memberStart) damaged();
      const start = this.reserve(length);
      if (output)
        for (let at = start; at < start + length; at++) output[at] = output[at - distance];
    }
  }

  /** Counts `length` more bytes, and returns where they go. */
  private reserve(length: number): number {
    if ((this.written += length) <= this.limit) return this.written - length;
    const fault = `the gzip data unpacks to more than ${this.limit} bytes`;
    throw new DecodeError(fault, { limit: "maxUnpacked" });
  }
}

const isGzip = (bytes: Uint8Array): boolean => MAGIC.every((byte, at) => bytes[at] === byte);

/** Unpacks `bytes` if they are gzipped, but to no more than `limit`. */
export const gunzip = (bytes: Uint8Array, limit: number): Uint8Array => {
  if (!isGzip(bytes)) return bytes;
  const output = new Uint8Array(new Reader(bytes, limit).readMembers());
  new Reader(bytes, limit, output).readMembers();
  if (isGzip(output)) throw new DecodeError("the file was gzipped twice; unpack it once");
  return output;
};
