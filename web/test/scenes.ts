/** The project's scenes, and the Coded nodes in them. */

import assert from "node:assert/strict";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../tools/paths.js";
import { type Comparison, compareDecoders, vrmlcode, withFolder } from "../tools/rust.js";

export const SCENES = join(ROOT, "corpus", "scenes");
export const CASES = join(ROOT, "scene", "tests", "cases");
export const HEADER = "#VRML V2.0 utf8\n";

/** One triangle in words, and what it decodes to. */
export const TRIANGLE = {
  coded:
    "CodedIndexedFaceSet {pos 0.5 coord Coordinate { point [0 -2 0 2 0 0 0 1 0] } code [4 3 0 5 5 -1 2]}",
  plain: "IndexedFaceSet {coord Coordinate { point [1 0 0, 1 1 0, 0 1 0] } coordIndex [1 0 2 -1]}",
};

/** Decodes each file in both languages, and fails where they differ. */
export const compareFiles = (files: (string | Uint8Array)[]): Comparison =>
  withFolder((folder) => {
    files.forEach((file, at) => {
      writeFileSync(join(folder, `${at}.coded.wrl`), file);
    });
    const comparison = compareDecoders(folder);
    const shown = (line: string) => `${line}\n${String(files[parseInt(line)]).slice(0, 2000)}`;
    assert.deepEqual(comparison.differences.map(shown), []);
    return comparison;
  });

/** The text of each distinct Coded node, when all scenes and cases are coded with `flags`. */
export const codedNodes = (...flags: string[]): string[] =>
  withFolder((folder) => {
    vrmlcode("encode", "--quiet", "--code-all", SCENES, CASES, "--output", folder, ...flags);
    const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).sort();
    const nodes = names
      .filter((name) => name.endsWith(".coded.wrl"))
      .flatMap(
        (name) =>
          readFileSync(join(folder, name), "latin1").match(/Coded\w+\s*\{([^{}]|\{[^{}]*\})*\}/g) ??
          [],
      );
    return [...new Set(nodes)];
  });
