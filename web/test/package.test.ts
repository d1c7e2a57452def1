/** What is shipped: the generated tables, the minified decoders and the tarball. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { VRMLLoader } from "three/addons/loaders/VRMLLoader.js";
import * as arithmetic from "../src/arithmetic.js";
import { withDecoder } from "../src/three.js";
import { gzippedSize, minify } from "../tools/minify.js";
import { WEB } from "../tools/paths.js";
import { encode, vrmlcode, withFolder } from "../tools/rust.js";
import { TABLES_FILE, generateTables } from "../tools/tables.js";
import { HEADER, SCENES, TRIANGLE, codedNodes } from "./scenes.js";

test("the tables are those of the Rust codec", () => {
  assert.ok(readFileSync(TABLES_FILE, "utf8") === generateTables(), "run `npm run tables`");
});

test("the word decoder is at most 2,500 bytes", async () => {
  const size = gzippedSize(await minify("src/words.ts"));
  assert.ok(size <= 2500, `${size} bytes`);
});

test("the arithmetic decoder is at most 10,000 bytes, and then still decodes", async () => {
  const code = await minify("src/arithmetic.ts");
  assert.ok(gzippedSize(code) <= 10000, `${gzippedSize(code)} bytes`);
  const minified = (await import(
    `data:text/javascript,${encodeURIComponent(code)}`
  )) as typeof arithmetic;
  const nodes = codedNodes();
  assert.ok(nodes.length > 100);
  for (const node of nodes) {
    const [, type, data] = /^Coded(\w+)\s*\{ data "([^"]*)"/.exec(node) ?? [];
    if (data)
      assert.deepEqual(
        minified.decodeNode(type as arithmetic.NodeType, data, [1, 2, 3]),
        arithmetic.decodeNode(type as arithmetic.NodeType, data, [1, 2, 3]),
      );
  }
});

test("the adapter for three.js takes a VRMLLoader as its published types declare it", () => {
  const scene = withDecoder(new VRMLLoader()).parse(
    `${HEADER}Shape { geometry ${TRIANGLE.coded} }`,
    "",
  );
  assert.equal(scene.getObjectsByProperty("isMesh", true).length, 1);
});

const PROGRAM = `
import { decodeScene } from "vrmlcode";
import * as arithmetic from "vrmlcode/arithmetic";
import * as words from "vrmlcode/words";
import { withDecoder } from "vrmlcode/three";
import { addDecoder } from "vrmlcode/x_ite";
for (const entry of [arithmetic.decodeNode, words.decodeNode, withDecoder, addDecoder]) {
  if (typeof entry !== "function") throw Error("an entry point is missing");
}
export const plain: string = decodeScene(new Uint8Array([BYTES]));
console.log(plain);
`;

test("the tarball works, with its types, in a new project", () => {
  withFolder((project) => {
    const run = (cwd: string, program: string, ...args: string[]): string =>
      execFileSync(program, args, { cwd, encoding: "utf8", stdio: "pipe" });
    run(WEB, "npm", "pack", "--pack-destination", project);
    const [tarball] = readdirSync(project);
    writeFileSync(join(project, "package.json"), '{ "type": "module" }');
    run(project, "npm", "install", "--offline", "--no-audit", "--no-fund", `./${tarball}`);
    const installed = readdirSync(join(project, "node_modules"));
    assert.deepEqual(
      installed.filter((name) => !name.startsWith(".")),
      ["vrmlcode"],
    );

    assert.deepEqual(readdirSync(join(project, "node_modules", "vrmlcode")).sort(), [
      "LICENSE-APACHE",
      "LICENSE-MIT",
      "README.md",
      "dist",
      "package.json",
    ]);

    const coded = encode(join(SCENES, "dancers.wrl"));
    writeFileSync(join(project, "coded.wrl"), coded);
    writeFileSync(join(project, "main.ts"), PROGRAM.replace("BYTES", coded.join()));
    const tsc = join(WEB, "node_modules", "typescript", "bin", "tsc");
    run(
      project,
      process.execPath,
      tsc,
      "--strict",
      "--module",
      "nodenext",
      "--skipDefaultLibCheck",
      "main.ts",
    );
    const plain = vrmlcode("decode", "--quiet", join(project, "coded.wrl"), "--output", "-");
    assert.equal(run(project, process.execPath, "main.js"), `${plain.toString()}\n`);
  });
});
