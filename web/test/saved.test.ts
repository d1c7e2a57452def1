/** Coded files as people save them decode to the same bytes in Rust and in TypeScript. */

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { encode } from "../tools/rust.js";
import { SCENES, TRIANGLE, compareFiles } from "./scenes.js";

const latin1 = (text: string): Buffer => Buffer.from(text, "latin1");
const utf16 = (text: string): Buffer => Buffer.from(text, "utf16le");
const CTRL_Z = latin1("\x1a");

const savings = (text: string): (string | Buffer)[] => [
  "\ufeff" + text,
  text + "\x1a",
  text.replaceAll("\n", "\r\n"),
  text.replaceAll("\n", "\r"),
  text.replace("\n", "\r\n"),
  text.replace(/(?<=data ")[^"]*/g, (data) => data.replace(/.{20}/g, "$&\r\n\t")),
  text.replaceAll("}}PROTO ", "}}\nPROTO "),
  utf16(text),
  utf16("\ufeff" + text).swap16(),
  Buffer.concat([utf16("\ufeff" + text), CTRL_Z]),
  latin1(`${text}WorldInfo { title "caf\xe9\\" \xa9" }`),
  // In Shift-JIS, these characters end with the bytes of a backslash and of a brace.
  latin1(`${text}WorldInfo { title "\x95\x5c" info "\x83\x5c" } ${TRIANGLE.coded}`),
  latin1(`${text}WorldInfo { title "\x95\x5c" } ${TRIANGLE.coded} WorldInfo { title "#1" }`),
  latin1(`${text}WorldInfo { info ["\x95\x5c"] } ${TRIANGLE.coded} WorldInfo { info ["#1"\n] }`),
  latin1(`${text}DEF \x94\x7b ${TRIANGLE.coded}`),
  Buffer.concat([gzipSync(text.slice(0, 999)), gzipSync(""), gzipSync(text.slice(999))]),
  Buffer.concat([gzipSync(text), Buffer.alloc(512)]),
  Buffer.concat([gzipSync(utf16(text)), CTRL_Z]),
  text + text,
];

for (const style of ["arithmetic", "words"]) {
  for (const decoder of [[], ["--decoder", "embed"]]) {
    test(`${style} ${decoder.join(" ")}`, () => {
      const coded = encode(join(SCENES, "dancers.wrl"), "--style", style, ...decoder);
      const files = savings(coded.toString());
      assert.equal(compareFiles(files).identical, files.length);
    });
  }
}

test("X3D has block comments, also below a notice", () => {
  const scene = `# ${"notice ".repeat(30)}\n#X3D V3.3 utf8\n#/* {\n" */# ${TRIANGLE.coded}`;
  assert.equal(compareFiles([scene]).identical, 1);
});
