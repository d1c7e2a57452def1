/** The page of `vrmlcode view`, served by the real command. */

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Page } from "playwright-core";
import { BINARY, ROOT } from "../../tools/paths.js";
import { type Lifetime, X_ITE, browserTest, openPage } from "./harness.js";

const DANCERS = join(ROOT, "corpus", "scenes", "dancers.wrl");
/** Of the pixels of two pictures of one scene, fewer than this share differ visibly. */
const ALIKE = 0.005;
const UNLIKE = 0.03;

const view = async (lifetime: Lifetime, scene: string) => {
  const server = spawn(BINARY, ["view", scene, "--x-ite", X_ITE, "--quiet"], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  lifetime.after(() => server.kill());
  const [url] = (await once(createInterface(server.stdout), "line")) as [string];
  const tab = await openPage(lifetime, new URL(url).origin);
  await tab.page.setViewportSize({ width: 1000, height: 660 });
  tab.page.setDefaultTimeout(120_000);
  return { ...tab, url };
};

const settle = (page: Page) =>
  page.waitForFunction(`!document.querySelector("[aria-busy=true]")`, null, { polling: 100 });

/** X_ITE eases the camera, so it moves on after the mouse has stopped. */
const cameraAtRest = (page: Page) =>
  page.evaluate(`(async () => {
    const { browser } = document.querySelector("#decoded x3d-canvas");
    for (let still = 0; still < 5; still = browser.getCurrentSpeed() ? 0 : still + 1) {
      await browser.nextFrame();
    }
  })()`);

const gzippedSize = async (page: Page) =>
  Number((await page.innerText("#coded-gzipped")).replaceAll(",", ""));

/** The pixels of both panes, once a few frames have carried any change across. */
const pictures = (page: Page) =>
  page.evaluate<[number[], number[]]>(`(async () => {
    const browsers = [...document.querySelectorAll("x3d-canvas")].map((pane) => pane.browser);
    for (let frame = 0; frame < 3; frame++) await Promise.all(browsers.map((one) => one.nextFrame()));
    return Promise.all(browsers.map(async (browser) => {
      await browser.nextFrame();
      const context = new OffscreenCanvas(120, 70).getContext("2d");
      context.drawImage(browser.getContext().canvas, 0, 0, 120, 70);
      return [...context.getImageData(0, 0, 120, 70).data];
    }));
  })()`);

const difference = (first: number[], second: number[]) =>
  first.filter((value, index) => Math.abs(value - second[index]) > 24).length / first.length;

browserTest("view draws both scenes as one, and a slider changes the size", async (context) => {
  const { page, url, errors, blocked } = await view(context, DANCERS);
  await page.goto(url);
  await settle(page);
  await page.click("#pause");
  const [original, decoded] = await pictures(page);
  assert.ok(new Set(original).size > 200, "the original is drawn");
  assert.ok(difference(original, decoded) < ALIKE, "one clock");

  const overflowing = `[...document.querySelectorAll(".row")].filter((row) => row.scrollWidth > row.clientWidth)`;
  assert.equal(await page.evaluate(`${overflowing}.length`), 0, "the figures fit their cards");

  await page.hover("#decoded");
  await page.mouse.wheel(0, -400);
  await page.mouse.wheel(0, -400);
  await cameraAtRest(page);
  const [followed, zoomed] = await pictures(page);
  assert.ok(difference(decoded, zoomed) > UNLIKE, "the camera moved");
  assert.ok(difference(followed, zoomed) < ALIKE, "one camera");

  const fineSize = await gzippedSize(page);
  await page.getByRole("slider", { name: "Positions" }).fill("1");
  await settle(page);
  assert.ok((await gzippedSize(page)) < fineSize);
  assert.match(
    await page.innerText("#command"),
    /^vrmlcode encode .*dancers\.wrl'? --bits 2 --decoder embed$/,
  );
  const [kept, coarse] = await pictures(page);
  assert.ok(difference(followed, kept) < ALIKE, "camera and moment outlast an encoding");
  assert.ok(difference(kept, coarse) > ALIKE, "the coarse scene is drawn");

  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  assert.equal(download.suggestedFilename(), "dancers.coded.wrl");
  const { length } = await readFile(await download.path());
  assert.equal(length.toLocaleString("en-US"), await page.innerText("#download-bytes"));
  assert.deepEqual([errors, blocked], [[], []]);
});

browserTest("view says that X_ITE is missing, and shows names as text", async (context) => {
  const folder = await mkdtemp(join(tmpdir(), "vrmlcode-"));
  context.after(() => rm(folder, { recursive: true }));
  const scene = join(folder, "<u>name.wrl");
  await writeFile(scene, "#VRML V2.0 utf8\nShape { geometry DEF <u>Roof IndexedFaceSet {} }\n");
  const { page, url } = await view(context, scene);
  await page.route("**/x_ite.min.js", (route) => route.abort());
  await page.goto(url);
  await settle(page);

  assert.match(await page.innerText("#stage-message"), /could not be loaded[^]*--x-ite/);
  assert.ok((await gzippedSize(page)) > 0);
  assert.equal(await page.innerText("#name"), "<u>name.wrl");
  assert.match((await page.textContent("#remark-list")) ?? "", /<u>Roof/);
  assert.equal(await page.locator("u").count(), 0);
});
