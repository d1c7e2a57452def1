/** The package's own gunzip, against Node's zlib. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { constants, gunzipSync, gzipSync } from "node:zlib";
import { DecodeError } from "../src/index.js";
import { gunzip } from "../src/scene/gzip.js";
import { seeded } from "./forgery.js";
import { SCENES } from "./scenes.js";

const TEXT = readFileSync(join(SCENES, "island.wrl"));
const unpack = (packed: Uint8Array): Buffer => Buffer.from(gunzip(packed, Infinity));

test("every kind of block, length and distance unpacks", () => {
  const random = seeded(1);
  const noise = Buffer.from(Array.from({ length: 40_000 }, () => random(1 + random(256))));
  const copies = Array.from({ length: 300 }, (_, length) =>
    noise.subarray(random(noise.length)).subarray(0, length),
  );
  const inputs = [Buffer.alloc(0), Buffer.alloc(70_000), TEXT, Buffer.concat([noise, ...copies])];
  const strategies = [constants.Z_FIXED, constants.Z_HUFFMAN_ONLY, constants.Z_RLE];
  const ways = [0, 1, 9].map((level) => ({ level }));
  for (const way of [...ways, ...strategies.map((strategy) => ({ strategy }))]) {
    for (const input of inputs) assert.ok(unpack(gzipSync(input, way)).equals(input));
  }
});

test("the optional parts of a header are skipped", () => {
  const packed = gzipSync(TEXT);
  packed[3] = 2 | 4 | 8 | 16;
  const parts = Buffer.from("\x03\0a\0cname.wrl\0comment\0ck", "latin1");
  const file = Buffer.concat([packed.subarray(0, 10), parts, packed.subarray(10)]);
  assert.ok(unpack(file).equals(TEXT));
});

test("every cut is refused, and so is every changed bit that zlib refuses", () => {
  const text = TEXT.subarray(0, 600);
  for (const way of [{ level: 0 }, { level: 9 }, { strategy: constants.Z_FIXED }]) {
    const packed = gzipSync(text, way);
    for (let at = 2; at < packed.length; at++) {
      assert.throws(() => unpack(packed.subarray(0, at)), /cut short/);
      const changed = Buffer.from(packed);
      changed[at] ^= 1 << (at % 8);
      try {
        gunzipSync(changed);
      } catch {
        assert.throws(() => unpack(changed), DecodeError, `byte ${at}`);
        continue;
      }
      assert.ok(unpack(changed).equals(text));
    }
  }
});
