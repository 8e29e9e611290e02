import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { jdkTool } from "./java.js";
import { startJavac } from "./javac.js";

/** Vitest's global set-up: the folder for all that a run of the tests writes, and the compiler that its files share. */
export default function setUp() {
  // Each project inherits this set-up.
  if (process.env.INTERLINT_TEST_FOLDER !== undefined) return undefined;
  const folder = mkdtempSync(join(tmpdir(), "interlint-test-"));
  process.env.INTERLINT_TEST_FOLDER = folder;
  process.env.INTERLINT_CACHE_DIR = join(folder, "cache");
  const stopJavac = startJavac(jdkTool("java"), join(folder, "javac"));
  return async () => {
    await stopJavac();
    rmSync(folder, { recursive: true, force: true });
  };
}
