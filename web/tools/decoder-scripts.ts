/**
 * Builds the scripts that the Rust encoder puts into its decoder PROTOs. They are committed, so
 * that building the encoder needs no Node. With `--check`, fails if they are not current.
 */

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { minify as terser } from "terser";
import { gzippedSize, minify } from "./minify.js";
import { ROOT } from "./paths.js";

/** Terser's number for single quotes, which need no escape in a VRML string. */
const SINGLE_QUOTES = 1;

const build = async (style: string): Promise<string> => {
  // Terser does not know the viewer's fields, which have no name in the DOM.
  const body = await minify(`src/script/${style}.ts`, ["minAngle", "maxAngle", "point"]);
  const { code = "" } = await terser(`function initialize(){${body}}`, {
    compress: false,
    mangle: false,
    // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- Terser exports no such enum.
    format: { quote_style: SINGLE_QUOTES, ascii_only: true },
  });
  return code + "\n";
};

for (const style of ["arithmetic", "words"]) {
  const name = `scene/src/decoder/${style}.min.js`;
  const script = await build(style);
  if (!process.argv.includes("--check")) {
    writeFileSync(join(ROOT, name), script);
    console.log(`${name}: ${gzippedSize(script)} bytes gzipped`);
  } else if (readFileSync(join(ROOT, name), "utf8") !== script) {
    console.error(`${name} is out of date: npm --prefix web run decoder-scripts`);
    process.exitCode = 1;
  }
}
