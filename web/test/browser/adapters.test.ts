/** The adapters load a gzipped, coded scene with no decoder beside it, and a worker decodes one. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { TestContext } from "node:test";
import { gzipSync } from "node:zlib";
import { decodeScene } from "../../src/index.js";
import { WEB } from "../../tools/paths.js";
import { encode } from "../../tools/rust.js";
import { SCENES } from "../scenes.js";
import { X_ITE, browserTest, openPage, serve } from "./harness.js";

const PAGE = `<!doctype html>
<script type="importmap">{ "imports": { "three": "/three/build/three.module.js" } }</script><body>`;

/** Runs the body of an async function in a page that can load `name`, coded and decoded. */
const inPage = async (context: TestContext, name: string, body: string): Promise<unknown> => {
  const coded = encode(join(SCENES, name)).toString();
  assert.match(coded, /CodedIndexedFaceSet\s*\{/);
  const origin = await serve(context, {
    "/": SCENES,
    "/index.html": PAGE,
    "/vrmlcode/": join(WEB, "build", "src"),
    "/three/": join(WEB, "node_modules", "three"),
    "/x_ite/": X_ITE,
    "/coded.wrl": gzipSync(coded),
    "/plain.wrl": decodeScene(coded),
    "/worker.js": `import { decodeScene } from "/vrmlcode/index.js";
      postMessage(decodeScene(await (await fetch("/coded.wrl")).arrayBuffer()));`,
  });
  const { page, errors, blocked } = await openPage(context, origin);
  await page.goto(`${origin}/index.html`);
  const result = await page.evaluate(`(async () => { ${body} })()`);
  assert.deepEqual({ errors, blocked }, { errors: [], blocked: [] });
  return result;
};

browserTest("three.js builds the same meshes from a coded scene", async (context) => {
  const [coded, plain] = (await inPage(
    context,
    "board.wrl",
    `const { VRMLLoader } = await import("/three/examples/jsm/loaders/VRMLLoader.js");
    const { withDecoder } = await import("/vrmlcode/three.js");
    const meshes = (scene) => scene.getObjectsByProperty("isMesh", true)
      .map((mesh) => mesh.geometry.attributes.position.array.join());
    return [
      meshes(await withDecoder(new VRMLLoader()).loadAsync("/coded.wrl")),
      meshes(await new VRMLLoader().loadAsync("/plain.wrl")),
    ];`,
  )) as string[][];
  assert.ok(coded.length > 30 && coded.every((mesh) => mesh));
  assert.deepEqual(coded, plain);
});

browserTest("X_ITE builds the same arrays through its adapter", async (context) => {
  const [coded, plain] = (await inPage(
    context,
    "dancers.wrl",
    `const { default: X3D } = await import("/x_ite/x_ite.min.mjs");
    const { addDecoder } = await import("/vrmlcode/x_ite.js");
    addDecoder(X3D);
    const { browser } = document.body.appendChild(X3D.createBrowser());
    const load = async (url) => {
      const scene = await browser.createX3DFromURL(new X3D.MFString(url));
      return Array.from(scene.rootNodes, (node) => node.toVRMLString()).join();
    };
    return [await load("/coded.wrl"), await load("/plain.wrl")];`,
  )) as string[];
  // The scenes are playing, so their Transforms differ.
  const arrays = (scene: string): string[] => scene.match(/\w+ \[[-+\d\s.,e]+\]/g) ?? [];
  for (const field of ["point", "coordIndex", "key", "keyValue"]) {
    assert.ok(
      arrays(coded).some((array) => array.startsWith(`${field} `)),
      field,
    );
  }
  assert.deepEqual(arrays(coded), arrays(plain));
});

browserTest("both adapters pass on their limits and their errors", async (context) => {
  const messages = (await inPage(
    context,
    "board.wrl",
    `const { VRMLLoader } = await import("/three/examples/jsm/loaders/VRMLLoader.js");
    const { default: X3D } = await import("/x_ite/x_ite.min.mjs");
    const limits = { maxNumbers: 1000 };
    const loader = (await import("/vrmlcode/three.js")).withDecoder(new VRMLLoader(), limits);
    (await import("/vrmlcode/x_ite.js")).addDecoder(X3D, limits);
    const { browser } = document.body.appendChild(X3D.createBrowser());
    // X_ITE rejects with words of its own, and logs the cause.
    const logged = [];
    console.error = (...parts) => logged.push(...parts);
    await browser.createX3DFromURL(new X3D.MFString("/coded.wrl")).catch(console.error);
    return [String(await loader.loadAsync("/coded.wrl").catch(String)), logged.join()];`,
  )) as string[];
  for (const message of messages) assert.match(message, /more than 1000 numbers/);
});

browserTest("a worker decodes a scene", async (context) => {
  const plain = (await inPage(
    context,
    "island.wrl",
    `return new Promise((resolve, reject) => Object.assign(new Worker("/worker.js", { type: "module" }),
      { onmessage: ({ data }) => resolve(data), onerror: reject }));`,
  )) as string;
  const faceSets = (text: string): number => text.split(/\bIndexedFaceSet\s*\{/).length;
  assert.equal(faceSets(plain), faceSets(readFileSync(join(SCENES, "island.wrl"), "utf8")));
});
