/**
 * Measures the decoders' sizes, and their speed beside Draco's WebAssembly decoder.
 *
 *     npm run measure -- SCENE [PAGE]
 *
 * SCENE has one mesh of triangles. With PAGE, the figures replace that page's `web` section.
 */

import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, resolve } from "node:path";
import draco3d from "draco3d";
import { decodeNode } from "../src/arithmetic.js";
import { gzippedSize, minify } from "./minify.js";
import { encode } from "./rust.js";

/** Draco's published types lack this method. */
type ArrayDecoder = draco3d.Decoder & {
  DecodeArrayToMesh(bytes: Int8Array, length: number, mesh: draco3d.Mesh): draco3d.Status;
};

const ROUNDS = 21;
const BITS = 14;

const [scene, page] = process.argv
  .slice(2)
  .map((path) => resolve(process.env.INIT_CWD ?? "", path));
if (!scene) {
  console.error("usage: npm run measure -- SCENE [PAGE]");
  process.exit(2);
}
const data = /CodedIndexedFaceSet\s*\{ data "([^"]*)"/.exec(encode(scene).toString())?.[1];
if (!data) throw Error(`${scene} has no face set that is coded`);

const [arithmetic, words] = await Promise.all([
  minify("src/arithmetic.ts"),
  minify("src/words.ts"),
]);
const minified = (await import(`data:text/javascript,${encodeURIComponent(arithmetic)}`)) as {
  decodeNode: typeof decodeNode;
};
const decodeOurs = (): ReturnType<typeof decodeNode> => minified.decodeNode("IndexedFaceSet", data);
const { coordIndex = new Int32Array(), "coord.point": points = new Float32Array() } = decodeOurs();
const triangles = new Uint32Array(coordIndex.filter((entry) => entry >= 0));
if (coordIndex.some((entry, at) => entry < 0 !== (at % 4 === 3))) {
  throw Error("the mesh has faces other than triangles");
}

const packForDraco = async (): Promise<Int8Array> => {
  const draco = await draco3d.createEncoderModule();
  const [builder, mesh, encoder] = [new draco.MeshBuilder(), new draco.Mesh(), new draco.Encoder()];
  builder.AddFacesToMesh(mesh, triangles.length / 3, triangles);
  builder.AddFloatAttribute(mesh, draco.POSITION, points.length / 3, 3, points);
  encoder.SetAttributeQuantization(draco.POSITION, BITS);
  encoder.SetSpeedOptions(0, 0);
  const output = new draco.DracoInt8Array();
  const length = encoder.EncodeMeshToDracoBuffer(mesh, output);
  return Int8Array.from({ length }, (_, at) => output.GetValue(at));
};

const packed = await packForDraco();
const draco = await draco3d.createDecoderModule();

/** Decodes, and copies points and indices out to typed arrays as ours are. */
const decodeDraco = (): void => {
  const [decoder, mesh] = [new draco.Decoder() as ArrayDecoder, new draco.Mesh()];
  if (!decoder.DecodeArrayToMesh(packed, packed.length, mesh).ok()) throw Error("Draco failed");
  const [pointBytes, faceBytes] = [12 * mesh.num_points(), 12 * mesh.num_faces()];
  const buffer = draco._malloc(pointBytes + faceBytes);
  const positions = decoder.GetAttribute(mesh, 0);
  decoder.GetAttributeDataArrayForAllPoints(mesh, positions, draco.DT_FLOAT32, pointBytes, buffer);
  decoder.GetTrianglesUInt32Array(mesh, faceBytes, buffer + pointBytes);
  draco.HEAPU8.slice(buffer, buffer + pointBytes + faceBytes);
  draco._free(buffer);
  draco.destroy(mesh);
  draco.destroy(decoder);
};

const time = (job: () => unknown): number => {
  const start = performance.now();
  job();
  return performance.now() - start;
};
const jobs = [() => decodeNode("IndexedFaceSet", data), decodeOurs, decodeDraco];
const rounds = Array.from({ length: ROUNDS }, () => jobs.map(time));
const sorted = jobs.map((_, job) =>
  rounds.map((round) => round[job]).sort((one, other) => one - other),
);
const timeRow = (name: string, job: number): string => {
  const [best, median] = [sorted[job][0], sorted[job][ROUNDS >> 1]];
  const ratio = best / sorted[jobs.indexOf(decodeDraco)][0];
  return `| ${name} | ${best.toFixed(1)} | ${median.toFixed(1)} | ${ratio.toFixed(1)} |`;
};

const wasm = readFileSync(createRequire(import.meta.url).resolve("draco3d/draco_decoder.wasm"));
const bytes = (count: number): string => count.toLocaleString("en");
const sizeRow = (name: string, code: string | Uint8Array): string =>
  `| ${name} | ${bytes(code.length)} | ${bytes(gzippedSize(code))} |`;

const figures = `
| Decoder | Bytes | After gzip -9 |
|---|---:|---:|
${sizeRow("`vrmlcode/arithmetic`, minified", arithmetic)}
${sizeRow("`vrmlcode/words`, minified", words)}
${sizeRow("Draco's WebAssembly, without its loader", wasm)}

${basename(scene)}, ${bytes(triangles.length / 3)} triangles, in Node ${process.versions.node}. Milliseconds, over ${ROUNDS} rounds.

| Decoder | Best | Median | Best over Draco's |
|---|---:|---:|---:|
${timeRow("`vrmlcode/arithmetic`, as packaged", 0)}
${timeRow("`vrmlcode/arithmetic`, minified", 1)}
${timeRow("Draco", 2)}
`;
console.log(figures);
if (page) {
  const section = /(?<=<!-- begin web -->\n)[^]*(?=<!-- end web -->)/;
  const text = readFileSync(page, "utf8");
  if (!section.test(text)) throw Error(`${page} has no section "web"`);
  writeFileSync(page, text.replace(section, figures + "\n"));
}
