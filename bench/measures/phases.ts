import { spawnSync } from "node:child_process";
import { BenchError } from "../bench-error.js";
import { LIBRARIES, nameOf } from "../corpus.js";
import { download, jarOf } from "../maven.js";
import type { Measure } from "../measure.js";
import { printTable } from "../table.js";

const RUNS = 5;
/** The phases in between, "finding locks" and "following values", count towards the one before them. */
const PHASES = ["reading classes", "following locks", "inferring guards", "running rules"];

/** Runs in a process of its own, so that it is as cold as `check` is. Prints when each phase starts, and the end. */
const PROBE = `
  const { check } = await import(process.argv[1]);
  const starts = {};
  await check({ paths: [process.argv[2]], onProgress: ({ phase }) => void (starts[phase] ??= performance.now()) });
  console.log(JSON.stringify({ ...starts, end: performance.now() }));`;

export const phases: Measure = {
  name: "phases",
  summary: `The share of each phase in a cold \`check\`, in the median of ${RUNS} runs`,
  subjects: LIBRARIES.map(nameOf),

  run(chosen) {
    const libraries = LIBRARIES.filter((library) => chosen.has(nameOf(library)));
    download(libraries);
    const rows = libraries.map((library) => {
      const runs = Array.from({ length: RUNS }, () => timesOf(jarOf(library))).sort((a, b) => a.end - b.end);
      const starts = runs[RUNS >> 1];
      // A phase with nothing to do reports no start.
      const bounds = [
        0,
        ...PHASES.slice(1).map((_, index) =>
          PHASES.slice(index + 1)
            .map((phase) => starts[phase])
            .find(Boolean)!,
        ),
        starts.end,
      ];
      return [
        nameOf(library),
        ...PHASES.map((_, index) => `${Math.round((100 * (bounds[index + 1] - bounds[index])) / starts.end)}%`),
      ];
    });
    printTable(["Library", ...PHASES], rows);
    return Promise.resolve();
  },
};

function timesOf(jar: string): Record<string, number> {
  const api = new URL("../../dist/index.js", import.meta.url).href;
  const { status, stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "--eval", PROBE, api, jar], {
    encoding: "utf8",
  });
  if (status !== 0) throw new BenchError(`check failed on ${jar}:\n${stderr.trim()}`);
  return JSON.parse(stdout) as Record<string, number>;
}
