/** What the main entry takes and gives, its errors and its limits. */

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { decodeBytes, decodeScene, decodeText } from "../src/index.js";
import { encode } from "../tools/rust.js";
import { HEADER, SCENES } from "./scenes.js";

const scene = (geometry: string): string => `${HEADER}# Zoë\x80\nShape { geometry ${geometry} }`;
const CODED = scene(
  "DEF Sail CodedIndexedFaceSet {pos 0.5 coord Coordinate { point [0 -2 0 2 0 0 0 1 0] } code [4 3 0 5 5 -1 2]}",
);
const PLAIN = scene(
  "DEF Sail IndexedFaceSet {coord Coordinate { point [1 0 0, 1 1 0, 0 1 0] } coordIndex [1 0 2 -1]}",
);

test("text, bytes and gzip give the same scene in any encoding", async () => {
  assert.equal(decodeText(CODED), PLAIN);
  assert.equal(await decodeScene(CODED), PLAIN);
  for (const encoding of ["utf8", "latin1", "utf16le"] as const) {
    const bytes = Buffer.from(CODED, encoding);
    assert.equal(await decodeScene(new Uint8Array(bytes).buffer), PLAIN);
    const expected = Buffer.from(PLAIN, encoding === "latin1" ? "latin1" : "utf8");
    assert.deepEqual(Buffer.from(await decodeBytes(gzipSync(bytes))), expected);
  }
});

test("an error names the line, the node and the cause", () => {
  assert.throws(() => decodeText(CODED.replace("5 5", "5 6")), {
    name: "DecodeError",
    message: "line 3, CodedIndexedFaceSet Sail: the code is damaged",
  });
  assert.throws(() => decodeText(scene('CodedPointSet { data "2AAAA" }')), /newer format 2/);
});

test("gzip data is limited, and refused if cut short", async () => {
  const packed = gzipSync(CODED);
  const size = Buffer.byteLength(CODED);
  assert.equal(await decodeScene(packed, { maxBytes: size }), PLAIN);
  await assert.rejects(decodeScene(packed, { maxBytes: size - 1 }), /unpacks to more than/);
  await assert.rejects(decodeScene(packed.subarray(0, -12)), /cut short/);
});

test("one limit on numbers serves all nodes of a scene", () => {
  assert.equal(decodeText(CODED, { maxNumbers: 79 }), PLAIN);
  assert.throws(() => decodeText(CODED + CODED, { maxNumbers: 157 }), /more than 157 numbers/);
  const dancers = encode(join(SCENES, "dancers.wrl")).toString();
  assert.throws(() => decodeText(dancers, { maxNumbers: 5000 }), /more than 5000 numbers/);
});
