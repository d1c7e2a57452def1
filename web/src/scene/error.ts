/** The limits on a scene, and the error that refuses one. */

/** How much a scene may hold. The defaults are those of the `vrmlcode` command. */
export interface Limits {
  /** How deep nodes and PROTOs may nest. The default is 1,000. */
  maxDepth?: number;
  /** The most bytes that gzip data may unpack to. The default is 512 MiB. */
  maxUnpacked?: number;
  /** The most numbers that all Coded nodes together may state. The default is 100 million. */
  maxNumbers?: number;
}

export const withDefaults = ({
  maxDepth = 1000,
  maxUnpacked = 512 * 2 ** 20,
  maxNumbers = 100_000_000,
}: Limits = {}): Required<Limits> => ({ maxDepth, maxUnpacked, maxNumbers });

/** @internal */
export interface Details {
  line?: number;
  limit?: keyof Limits;
  cause?: unknown;
}

/** A scene that cannot be decoded. The wording of its message may change. */
export class DecodeError extends Error {
  override name = "DecodeError";
  /** The line at fault, from 1, if there is one. */
  readonly line: number | undefined;
  /** The limit that refused the scene, if one did. */
  readonly limit: keyof Limits | undefined;

  /** @internal */
  constructor(fault: string, { line, limit, ...cause }: Details = {}) {
    const place = line ? `line ${line}: ` : "";
    super(place + fault + (limit ? `; raise ${limit} if you trust the scene` : ""), cause);
    this.line = line;
    this.limit = limit;
  }
}

/** The number of the line that `offset` is on. */
export const lineOf = (text: string, offset: number): number => {
  const lineEnd = /\r\n?|\n/g;
  let line = 1;
  while (lineEnd.test(text) && lineEnd.lastIndex <= offset) line++;
  return line;
};
