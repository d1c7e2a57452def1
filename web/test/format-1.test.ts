/** What a release wrote stays readable: every frozen scene decodes to the bytes that it did then. */

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { decodeBytes } from "../src/index.js";
import { ROOT } from "../tools/paths.js";

const FOLDER = join(ROOT, "corpus", "format-1");
const named = (ending: string): string[] =>
  readdirSync(FOLDER)
    .filter((file) => file.endsWith(ending))
    .map((file) => file.slice(0, -ending.length))
    .sort();

test("every frozen scene has its expected decode", () => {
  assert.notDeepEqual(named(".coded.wrl"), []);
  assert.deepEqual(named(".coded.wrl"), named(".decoded.wrl"));
});

for (const name of named(".coded.wrl")) {
  test(`format 1: ${name}`, () => {
    const decoded = decodeBytes(readFileSync(join(FOLDER, `${name}.coded.wrl`)));
    assert.ok(readFileSync(join(FOLDER, `${name}.decoded.wrl`)).equals(decoded));
  });
}
