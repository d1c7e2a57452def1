/** Rust and TypeScript decode to the same bytes, and refuse the same nodes. */

import assert from "node:assert/strict";
import { basename } from "node:path";
import { test } from "node:test";
import { type Comparison, MODES, compareRoundTrips } from "../tools/rust.js";
import { forge, garble, seeded } from "./forgery.js";
import { CASES, HEADER, SCENES, codedNodes, compareFiles } from "./scenes.js";

/** Raise it, or change the seed, for a longer search. */
const FORGERIES = Number(process.env.VRMLCODE_FORGERIES ?? 500);
const SEED = Number(process.env.VRMLCODE_SEED ?? 1);

const compareScenes = (scenes: string[]): Comparison =>
  compareFiles(scenes.map((scene) => HEADER + scene));

for (const flags of MODES) {
  for (const [folder, least] of [
    [SCENES, 3],
    [CASES, 20],
  ] as const) {
    test(`${basename(folder)}, ${flags.join(" ")}`, () => {
      const { identical, refused, differences } = compareRoundTrips(folder, flags);
      assert.deepEqual({ refused, differences }, { refused: 0, differences: [] });
      assert.ok(identical >= least, `only ${identical} scenes`);
    });
  }
}

for (const flags of [[], ["--lossless"], ["--keep-order"]]) {
  test(`forged strings with a valid check ${flags.join(" ")}`, () => {
    const random = seeded(SEED);
    const nodes = codedNodes(...flags).flatMap((node) => {
      const [, type, data] = /^(\w+)\s*\{ data "([^"]{1,900})"/.exec(node) ?? [];
      return data ? [{ type, data }] : [];
    });
    const { identical, refused } = compareScenes(
      Array.from({ length: FORGERIES }, () => {
        const { type, data } = nodes[random(nodes.length)];
        const claimed = random(8) ? type : nodes[random(nodes.length)].type;
        return `${claimed} { data "${forge(data, random)}" }`;
      }),
    );
    assert.ok(
      Math.min(identical, refused) > FORGERIES / 20,
      `${identical} decoded, ${refused} refused`,
    );
  });
}

test("changed words", () => {
  const random = seeded(SEED);
  const nodes = codedNodes("--style", "words").filter((node) => node.length < 2000);
  const garbled = Array.from({ length: FORGERIES }, () =>
    garble(nodes[random(nodes.length)], random),
  );
  const { identical, refused } = compareScenes(garbled);
  assert.ok(
    Math.min(identical, refused) > FORGERIES / 20,
    `${identical} decoded, ${refused} refused`,
  );
});

const faceSet = (): string => {
  const node = codedNodes().find((each) =>
    /^CodedIndexedFace[^]*Coordinate\s*\{\s*point \[\]/.test(each),
  );
  return /data "([^"]*)"/.exec(node ?? "")?.[1] ?? assert.fail("no face set");
};

test("every cut and changed string is refused", () => {
  const data = faceSet();
  const damaged = Array.from(data).flatMap((character, at) => [
    data.slice(0, at),
    data.slice(0, at) + (character === "A" ? "B" : "A") + data.slice(at + 1),
    data.slice(0, at) + "-_*é"[at % 4] + data.slice(at),
  ]);
  const { identical } = compareScenes(
    damaged.map((each) => `CodedIndexedFaceSet { data "${each}" }`),
  );
  assert.equal(identical, 0);
});

test("edited and pasted nodes", () => {
  const data = `data "${faceSet()}"`;
  const node = `CodedIndexedFaceSet { ${data} }`;
  const words = "coord Coordinate { point [0 -2 0 2 0 0 0 1 0] } code [4 3 0 5 5 -1 2]";
  const sound = [
    node,
    `CodedIndexedFaceSet{solid FALSE ${data.replace(/(?<=".{3})/, "\r\n\t ")}ccw TRUE}`,
    `DEF A CodedIndexedFaceSet { coord DEF P Coordinate {} coordIndex [ # gone\n ] ${data} offset [1, -2, 0x10] }`,
    `CodedIndexedFaceSet { coord NULL ROUTE a . b TO c . d ${data} offset [] }`,
    `CodedIndexedFaceSet { PROTO P [] { Box {} } data "old" ${data} }`,
    `# ${node}\nWorldInfo { info "\\" ${node.replaceAll('"', "'")}" } ${node}`,
    `PROTO CodedIndexedFaceSet [field SFString data ""] { Box {} } ${node}`,
    `PROTO CodedIndexedFaceSet [] { Shape { geometry ${node} } } ${node}`,
    `PROTO Outer [] { PROTO CodedIndexedFaceSet [] { Box {} } ${node} } ${node}`,
    `EXTERNPROTO CodedIndexedFaceSet [field SFString data] "mine.wrl" ${node}`,
    `EXTERNPROTO CodedIndexedFaceSet [field SFString data] ["a" "lib/vrmlcode-1.wrl"]\r\n${node}`,
    `EXTERNPROTO CodedText [] "vrmlcode-2.wrl" ${node}`,
    "CodedIndexedFaceSet { solid TRUE } CodedBox { data 1 }",
    `CodedIndexedFaceSet { coordIndex [] ${words} pos .5 }`,
    `EXTERNPROTO CodedIndexedFaceSet [field MFInt32 code field SFFloat pos] "a.wrl" CodedIndexedFaceSet {pos 1 ${words}}`,
    `DEF PROTO Group { children [] } Group { children [USE PROTO] } ${node}`,
    `PROTO P [field MFNode a [${node}] field MFNode b []] { Group { children IS a } }`,
  ];
  assert.equal(compareScenes(sound).identical, sound.length);

  const broken = [
    `CodedIndexedFaceSet { ${data} coordIndex [0 1 2] }`,
    `CodedIndexedFaceSet { ${data} coord USE P }`,
    `CodedIndexedFaceSet { ${data} offset [1 2] }`,
    `CodedIndexedFaceSet { ${data} offset [1 2 0.5] }`,
    `PROTO Coordinate [] { Box {} } CodedIndexedFaceSet { ${data} coord Coordinate {} }`,
    "CodedIndexedFaceSet { data 7 }",
    `CodedScalarInterpolator { ${data} }`,
    `CodedIndexedFaceSet { ${words} }`,
    `CodedIndexedFaceSet { ${words} pos 1 coordIndex [0] }`,
    `CodedIndexedFaceSet { ${words} pos 1 texCoord USE T }`,
    `Shape { geometry ${node}`,
    `Group { children [[${node}]] }`,
    `Shape { geometry\xa0${node} }`,
    node.replace(" ", "\xa0"),
    'EXTERNPROTO CodedText [field SFString data] "vrmlcode-2.wrl" CodedText { data "2A" }',
    "PROTO VrmlcodeDecoder [] { Script {} } PROTO CodedText [] { VrmlcodeDecoder {} } CodedText {}",
    node.replace("data", "\u3000data"),
    `EXTERNPROTO\xa0 \xa0CodedIndexedFaceSet [] "vrmlcode-1.wrl" ${node}`,
    `${"Group { children [".repeat(20000)}${node}${"]}".repeat(20000)}`,
  ];
  assert.equal(compareScenes(broken).refused, broken.length);
});
