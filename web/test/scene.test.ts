/** What the main entry takes and gives, and its errors. */

import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { decodeBytes, decodeScene } from "../src/index.js";
import { seal } from "./forgery.js";
import { HEADER, TRIANGLE } from "./scenes.js";

const scene = (geometry: string): string =>
  `${HEADER}# Zoë\x80\nShape { geometry DEF Sail ${geometry} }`;
const [CODED, PLAIN] = [TRIANGLE.coded, TRIANGLE.plain].map(scene);

test("text, bytes and gzip give the same scene in any encoding", () => {
  assert.equal(decodeScene(CODED), PLAIN);
  assert.equal(decodeScene(Buffer.from("\ufeff" + CODED)), PLAIN);
  for (const encoding of ["utf8", "latin1", "utf16le"] as const) {
    const bytes = Buffer.from(CODED, encoding);
    assert.equal(decodeScene(new Uint8Array(bytes).buffer), PLAIN);
    const expected = Buffer.from(PLAIN, encoding === "latin1" ? "latin1" : "utf8");
    assert.deepEqual(Buffer.from(decodeBytes(gzipSync(bytes))), expected);
  }
});

test("Shift-JIS that a viewer would misread as Latin-1 becomes its characters", () => {
  const titled = (title: string, node: string) => `WorldInfo { title "${title}" } ${node}`;
  const file = Buffer.from(titled("\x95\x5c", TRIANGLE.coded), "latin1");
  assert.equal(decodeScene(file), titled("表", TRIANGLE.plain));
});

test("what is neither text nor bytes is not taken for an empty scene", () => {
  for (const wrong of [Promise.resolve(), new Response(CODED), undefined]) {
    assert.throws(() => decodeScene(wrong as never), TypeError);
  }
});

test("an error names the line, the node and the cause", () => {
  const pointSet = (data: string) => `CodedPointSet { data "${data}" }`;
  const causes = {
    [pointSet("2AAAA")]: "its data is in format 2, which needs a newer release of vrmlcode",
    [pointSet("1IA-AA")]: "its data holds the stray character `-`",
    [pointSet("1IA\xa0AA")]: "its data holds the stray character U+00A0",
    [pointSet(seal("1IAA").slice(0, -1))]: "its data fails its check; it was changed or cut short",
    [pointSet(seal("1eAA"))]: "its data is too short for the size that it states",
    [pointSet(seal("1IA.A"))]: "its data is damaged, or is for another type of node",
    [`CodedColorInterpolator { data "${seal("1IAA")}" }`]: "its data is for another type of node",
    [TRIANGLE.coded.replace(" 2]", "]")]: "the code ends early",
    [TRIANGLE.coded.replace("[4", "[5")]: "the code does not start with the length of coordIndex",
  };
  for (const [node, cause] of Object.entries(causes)) {
    assert.throws(() => decodeScene(scene(node)), {
      name: "DecodeError",
      message: `line 3: ${node.split(" ")[0]} Sail: ${cause}`,
      line: 3,
      limit: undefined,
    });
  }
  assert.throws(() => decodeScene(Buffer.from("\xff\xfe\0\0#\0\0\0", "latin1")), /UTF-32/);
  assert.throws(() => decodeScene(gzipSync(gzipSync(CODED))), /gzipped twice/);
});

test("a Coded type of a later release is refused by name, and a scene's own is not", () => {
  const linked = (url: string) => `EXTERNPROTO CodedText [] "${url}" CodedText {}`;
  const embedded =
    "PROTO VrmlcodeDecoder [] { Script {} } PROTO CodedText [] { VrmlcodeDecoder {} }";
  for (const newer of [linked("vrmlcode-2.wrl"), `${embedded} CodedText {}`]) {
    assert.throws(() => decodeScene(newer), /CodedText needs a newer release/);
  }
  assert.equal(decodeScene(linked("mine.wrl")), linked("mine.wrl"));
});
