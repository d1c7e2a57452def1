/** Runs the Rust program on whole folders, and compares its decoding with this package's. */

import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DecodeError, decodeBytes } from "../src/index.js";
import { BINARY } from "./paths.js";

/** The exit code for "some scenes were refused". */
const SOME_FAILED = 1;

/** The ways of encoding that take different paths through the decoders. */
export const MODES = [
  ["--code-all"],
  ["--code-all", "--lossless"],
  ["--code-all", "--keep-order"],
  ["--code-all", "--bits", "8", "--minify"],
  ["--code-all", "--style", "words"],
  ["--code-all", "--decoder", "embed"],
  ["--code-all", "--decoder", "embed", "--style", "words"],
];

/** What the Rust program prints. That it refuses some scenes is no error. */
export const vrmlcode = (...args: string[]): Buffer => {
  if (!existsSync(BINARY)) throw Error(`${BINARY} is missing: run cargo build, or set VRMLCODE`);
  const { status, stdout, stderr } = spawnSync(BINARY, args, { maxBuffer: 2 ** 30 });
  if (status !== 0 && status !== SOME_FAILED) {
    throw Error(`vrmlcode ${args.join(" ")} failed: ${String(stderr).slice(-2000)}`);
  }
  return stdout;
};

/** One scene, coded. */
export const encode = (scene: string, ...flags: string[]): Buffer =>
  vrmlcode("encode", "--quiet", scene, "--output", "-", ...flags);

/** Calls `use` with an empty folder, which is removed afterwards. */
export const withFolder = <T>(use: (folder: string) => T): T => {
  const folder = mkdtempSync(join(tmpdir(), "vrmlcode-"));
  try {
    return use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
};

export interface Comparison {
  /** Scenes that both decode to the same bytes. */
  identical: number;
  /** Scenes that both refuse. */
  refused: number;
  differences: string[];
}

const decodeOrRefuse = (file: Uint8Array): Uint8Array | DecodeError => {
  try {
    return decodeBytes(file);
  } catch (error) {
    if (error instanceof DecodeError) return error;
    throw error;
  }
};

const differenceOf = (
  rust: Buffer | undefined,
  ours: Uint8Array | DecodeError,
): string | undefined => {
  if (ours instanceof DecodeError) return rust && `only TypeScript refuses it: ${ours.message}`;
  if (!rust) return "only Rust refuses it";
  if (rust.equals(ours)) return undefined;
  let at = 0;
  while (rust[at] === ours[at]) at++;
  const near = (bytes: Uint8Array): string =>
    JSON.stringify(Buffer.from(bytes.subarray(Math.max(at - 20, 0), at + 20)).toString());
  return `at byte ${at}, Rust has ${near(rust)} and TypeScript ${near(ours)}`;
};

/** Decodes every `NAME.coded.wrl` below `folder` in both languages. */
export const compareDecoders = (folder: string): Comparison =>
  withFolder((plain) => {
    const comparison: Comparison = { identical: 0, refused: 0, differences: [] };
    vrmlcode("decode", "--quiet", folder, "--output", plain);
    const byStem = (within: string): Map<string, string> =>
      new Map(
        readdirSync(within, { recursive: true, encoding: "utf8" })
          .filter((name) => /\.(coded|decoded)\.[^/]+$/.test(name))
          .map((name) => [name.replace(/\.(coded|decoded)(?=\.)/, ""), join(within, name)]),
      );
    const decoded = byStem(plain);
    for (const [name, path] of byStem(folder)) {
      const ours = decodeOrRefuse(readFileSync(path));
      const output = decoded.get(name);
      const difference = differenceOf(output ? readFileSync(output) : undefined, ours);
      if (difference) comparison.differences.push(`${name}: ${difference}`);
      else comparison[output ? "identical" : "refused"]++;
    }
    return comparison;
  });

/** Encodes every scene below `folder` with `flags`, and decodes it in both languages. */
export const compareRoundTrips = (folder: string, flags: string[]): Comparison =>
  withFolder((coded) => {
    vrmlcode("encode", "--quiet", folder, "--output", coded, ...flags);
    return compareDecoders(coded);
  });
