import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { awaitFile } from "../await-file.js";
import { ROOT, RUN_FOLDER, scratch, writeFiles } from "../java.js";

/** Bundles the package as `npm run build` does, but away from dist, and returns the folder. */
export function bundle() {
  const folder = scratch();
  writeFiles(folder, { "package.json": '{ "type": "module" }' });
  // The solver is left out of the bundle, so it has to be installed beside it.
  mkdirSync(join(folder, "node_modules"), { recursive: true });
  symlinkSync(join(ROOT, "node_modules/cadical-wasm"), join(folder, "node_modules/cadical-wasm"), "junction");
  cpSync(sharedBuild(), folder, { recursive: true });
  return folder;
}

/** The first file that needs it builds it, and the others wait. */
function sharedBuild() {
  const [shared, draft, failed] = ["build", "build-draft", "build-failed"].map((name) => join(RUN_FOLDER, name));
  const isFirst = mkdirSync(join(RUN_FOLDER, "build-begun"), { recursive: true }) !== undefined;
  if (isFirst) {
    try {
      execFileSync(process.execPath, ["--import", "tsx", "scripts/build.ts", draft], { cwd: ROOT });
      renameSync(draft, shared);
    } catch (error) {
      writeFileSync(failed, String(error));
    }
  }
  awaitFile(shared, failed);
  return shared;
}

/** Runs the bundled command line with nothing in its environment but a cache, and so with no JDK in reach. */
export function interlint(bundled: string, cwd: string, args: string[], env: Record<string, string> = {}) {
  const options = {
    cwd,
    env: { INTERLINT_CACHE_DIR: join(bundled, "cache"), ...env },
    encoding: "utf8",
    maxBuffer: Infinity,
  } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, [join(bundled, "cli.js"), ...args], options);
  return { status, stdout, stderr };
}
