/**
 * Checks that Rust and TypeScript decode a folder's scenes to the same bytes.
 *
 *     npm run compare -- FOLDER [ENCODE OPTION]...
 *
 * Without options, the scenes are encoded in every mode.
 */

import { resolve } from "node:path";
import { MODES, compareRoundTrips } from "./rust.js";

const [folder, ...options] = process.argv.slice(2);
if (!folder) {
  console.error("usage: npm run compare -- FOLDER [ENCODE OPTION]...");
  process.exit(2);
}

for (const flags of options.length ? [options] : MODES) {
  // npm runs scripts in the package, and notes where it was called.
  const { identical, refused, differences } = compareRoundTrips(
    resolve(process.env.INIT_CWD ?? "", folder),
    flags,
  );
  console.log(
    `${flags.join(" ")}: ${identical} identical, ${differences.length} differ, ${refused} refused`,
  );
  for (const difference of differences) console.log("  " + difference);
  if (differences.length || refused || !identical) process.exitCode = 1;
}
