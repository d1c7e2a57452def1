/** Scenes past a limit are refused by its name, and huge or awkward ones within them decode. */

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { DecodeError, decodeScene } from "../src/index.js";
import { times } from "../src/shared.js";
import { encode, withFolder } from "../tools/rust.js";
import { seal } from "./forgery.js";
import { HEADER, TRIANGLE, compareFiles } from "./scenes.js";

const refusedBy = (limit: string) => ({ name: "DecodeError", limit, message: RegExp(limit) });

test("maxUnpacked is exact, and counts all members", () => {
  const packed = gzipSync(TRIANGLE.coded);
  const size = TRIANGLE.coded.length;
  assert.equal(decodeScene(packed, { maxUnpacked: size }), TRIANGLE.plain);
  assert.throws(() => decodeScene(packed, { maxUnpacked: size - 1 }), refusedBy("maxUnpacked"));
  const mebibyte = gzipSync(Buffer.alloc(2 ** 20));
  const bomb = Buffer.concat(times(513, () => mebibyte));
  assert.throws(() => decodeScene(bomb), refusedBy("maxUnpacked"));
});

test("maxNumbers counts the text of words", () => {
  const { coded, plain } = TRIANGLE;
  const maxNumbers = 2 * coded.slice(coded.indexOf("{")).length;
  assert.equal(decodeScene(coded + coded, { maxNumbers }), plain + plain);
  const over = () => decodeScene(coded + coded, { maxNumbers: maxNumbers - 1 });
  assert.throws(over, refusedBy("maxNumbers"));
});

test("maxNumbers adds up the stated sizes before any string is decoded", () => {
  // Each states 2^20 numbers, and its offset fails as soon as it is decoded.
  const node = `CodedIndexedFaceSet { data "${seal("1U" + "/".repeat(1020))}" offset 1 }\n`;
  assert.throws(() => decodeScene(node.repeat(95)), { line: 1, limit: undefined });
  assert.throws(() => decodeScene(node.repeat(96)), { line: 96, ...refusedBy("maxNumbers") });
});

const NESTINGS = {
  nodes: (depth: number) => "Group { children [".repeat(depth) + "] }".repeat(depth),
  bodies: (depth: number) => "PROTO P [] {".repeat(depth - 1) + "Box {}" + "}".repeat(depth - 1),
  interfaces: (depth: number) =>
    "PROTO P [field SFNode a Group {".repeat(depth >> 1) +
    "children Box {}".repeat(depth % 2) +
    "}] { Box {} }".repeat(depth >> 1),
};

for (const [name, nested] of Object.entries(NESTINGS)) {
  test(`maxDepth counts ${name} as Rust does, and may be raised far`, () => {
    const scene = (depth: number, node = TRIANGLE.coded) => HEADER + nested(depth) + node;
    assert.equal(compareFiles([scene(1000)]).identical, 1);
    assert.equal(compareFiles([scene(1001)]).refused, 1);
    assert.throws(() => decodeScene(scene(1001, "")), refusedBy("maxDepth"));
    const deep = decodeScene(scene(100_000), { maxDepth: 100_000 });
    assert.ok(deep === scene(100_000, TRIANGLE.plain));
  });
}

test("a limit that is no number refuses, and does not switch itself off", () => {
  for (const limit of ["maxDepth", "maxUnpacked", "maxNumbers"]) {
    assert.throws(() => decodeScene(gzipSync(TRIANGLE.coded), { [limit]: NaN }), refusedBy(limit));
  }
});

test("USE and PROTO that double at each level are not expanded", () => {
  const levels = times(200, (level) => {
    const [below, own] = [`L${level}`, `L${level + 1}`];
    return `DEF ${own} Group { children [USE ${below} USE ${below}] }
      PROTO ${own} [] { Group { children [${below} {} ${below} {}] } }`;
  });
  const scene = (node: string) =>
    `DEF L0 Shape { geometry ${node} } PROTO L0 [] { Shape { geometry ${node} } }` +
    `${levels.join("\n")} L200 {}`;
  assert.equal(decodeScene(scene(TRIANGLE.coded)), scene(TRIANGLE.plain));
});

test("long runs overflow no stack and no regular expression", () => {
  const run = (unit: string) => unit.repeat(8_000_000 / unit.length);
  for (const filler of [run(" "), run("#\n"), run("a"), `"${run("\\\\")}"`, `[${run("1 ")}]`]) {
    assert.ok(decodeScene(filler + " " + TRIANGLE.coded) === filler + " " + TRIANGLE.plain);
  }
  const refused = [
    run("["),
    `CodedPointSet { ${run("a ")} }`,
    ...[run("A"), run("."), run("A ")].map((data) => `CodedPointSet { data "1I${data}" }`),
    TRIANGLE.coded.replace("0.5", run("1") + "x"),
  ];
  for (const scene of refused) assert.throws(() => decodeScene(scene), DecodeError);
});

test("handles in words cannot take quadratic time", () => {
  // One long loop, and handles that each walk round a loop as long.
  const code = `0 3 ${"0 -1 0 ".repeat(5000)} ${"4 0 0 9000 2 ".repeat(5000)} 2`;
  const node = TRIANGLE.coded.replace(/code \[.*\]/, `code [${code}]`);
  assert.throws(() => decodeScene(node), /more steps than its length allows/);
});

const DEGREE = 100_000;
const SIDE = 150;
const rim = times(DEGREE, (at) => [at, (at * at) % 97, 0]);
const sheet = (z: number) => times(SIDE ** 2, (at) => [at % SIDE, Math.floor(at / SIDE), z]);
/** The cells of a square grid; every ninth is a hole. */
const cells = times(SIDE ** 2, (at) => at)
  .filter((at) => at % SIDE < SIDE - 1 && at < SIDE * (SIDE - 1))
  .map((at) => ({
    corners: [at, at + 1, at + SIDE + 1, at + SIDE],
    isHole: at % 3 === 1 && Math.floor(at / SIDE) % 3 === 1,
  }));
const below = (corner: number) => corner + SIDE ** 2;

const AWKWARD: Record<string, [points: number[][], faces: number[][]]> = {
  "a vertex of degree 100,000": [rim, times(DEGREE - 2, (at) => [0, at + 1, at + 2])],
  "one polygon of 100,000 corners": [rim, [times(DEGREE, (at) => at)]],
  "2,500 holes": [sheet(0), cells.flatMap(({ corners, isHole }) => (isHole ? [] : [corners]))],
  "2,500 handles": [
    [...sheet(0), ...sheet(1)],
    cells.flatMap(({ corners, isHole }) =>
      isHole
        ? corners.map((from, side) => {
            const to = corners[(side + 1) % 4];
            return [from, to, below(to), below(from)];
          })
        : [corners, corners.map(below).reverse()],
    ),
  ],
};

for (const [name, [points, faces]] of Object.entries(AWKWARD)) {
  test(`${name} in both styles`, () => {
    const coded = withFolder((folder) => {
      const path = join(folder, "mesh.wrl");
      const coord = `coord Coordinate { point [${points.join()}] }`;
      const index = `coordIndex [${faces.join(" -1 ")}]`;
      writeFileSync(path, `${HEADER}Shape { geometry IndexedFaceSet { ${coord} ${index} } }`);
      return ["arithmetic", "words"].map((style) => encode(path, "--code-all", "--style", style));
    });
    for (const scene of coded) assert.ok(scene.includes("geometry CodedIndexedFaceSet"));
    assert.equal(compareFiles(coded).identical, 2);
  });
}
