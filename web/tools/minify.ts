/** Bundles an entry point into as few gzipped bytes as the minifiers manage. */

import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { minify as terser } from "terser";
import { WEB } from "./paths.js";

/** The properties that callers of the decoders see. Built-in and quoted names are always kept. */
const PUBLIC = "decodeNode keyValue code pos tex ks ob coordIndex texCoordIndex".split(" ");

/** Internal properties that terser would spare, because the DOM has one of the same name. */
const INTERNAL = /^(form|target|first|shift|near|exponent|times|over|guess|radix|extent|normals)$/;

/** In the order that packs the arithmetic decoder best. */
const LETTERS = "fadleironbctgphmuzsqwxkjyv";
/** How many of the letters may follow the first of a name. */
const FOLLOWERS = 11;

/** Short names of few different letters, which gzip packs better than terser's own. */
const shortName = (rank: number): string => {
  const beyond = rank - LETTERS.length;
  return beyond < 0
    ? LETTERS[rank]
    : shortName(Math.floor(beyond / FOLLOWERS)) + LETTERS[beyond % FOLLOWERS];
};

/**
 * Minifies `entry`, a path within the package such as `src/words.ts`.
 *
 * @param reserved More properties that code outside the bundle sees.
 */
export const minify = async (entry: string, reserved: string[] = []): Promise<string> => {
  const [bundle] = buildSync({
    entryPoints: [join(WEB, entry)],
    bundle: true,
    write: false,
    format: "esm",
    target: "es2022",
    mangleProps: INTERNAL,
  }).outputFiles;
  // One keyword for all declarations lets terser join them. TypeScript compares only values of one
  // type, for which both kinds of equality agree unless one is null.
  const script = bundle.text
    .replace(/\b(const|var)(?= [\w$[{])/g, "let")
    .replace(/ ([=!])== (?!null)/g, " $1= ");
  const { code } = await terser(script, {
    module: true,
    compress: { passes: 3, unsafe: true, unsafe_arrows: true, pure_getters: true },
    mangle: {
      nth_identifier: { get: shortName },
      properties: {
        nth_identifier: { get: shortName },
        reserved: [...PUBLIC, ...reserved],
        keep_quoted: true,
      },
    },
  });
  if (!code) throw Error(`nothing is left of ${entry}`);
  return code;
};

/** The size of `text` after `gzip -9`. */
export const gzippedSize = (text: string | Uint8Array): number =>
  gzipSync(text, { level: 9 }).length;
