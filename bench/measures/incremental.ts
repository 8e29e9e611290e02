import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { isDeepStrictEqual } from "node:util";
import { type ClassFile, parseClassFile } from "../../src/classfile/class-file.js";
import { classesIn } from "../../src/classpath/class-entries.js";
import { Problems } from "../../src/classpath/problem.js";
import type * as Api from "../../src/index.js";
import { BenchError } from "../bench-error.js";
import { drawFor, median } from "../statistics.js";
import { toggleModifier } from "../subjects/class-edits.js";
import { type Coordinates, LIBRARIES, nameOf, sourcesOf } from "../corpus.js";
import { dropOneLock } from "../subjects/lock-mutant.js";
import { download, jarOf } from "../maven.js";
import type { Measure } from "../measure.js";
import { printTable } from "../table.js";

/** In seconds. */
interface Time {
  readonly wall: number;
  readonly cpu: number;
}

interface Edit {
  readonly name: string;
  readonly bytes: Buffer;
}

const DIST = new URL("../../dist/", import.meta.url);
const WARM_RUNS = 5;
const ANY_CLASS = 20;
const DROPPED_LOCKS = 10;
/** Loaded before the command line, to tell what the process has cost. */
const CPU_PROBE = `import { writeSync } from "node:fs";
  process.on("exit", () => writeSync(3, JSON.stringify(process.cpuUsage())));`;

export const incremental: Measure = {
  name: "incremental",
  summary: "A cached `check`, and a workspace's `check` after one changed class, beside a cold one",
  subjects: LIBRARIES.map(nameOf).filter((name) => name.startsWith("tomcat-embed-core")),

  async run(chosen, { seed }) {
    for (const library of LIBRARIES.filter((each) => chosen.has(nameOf(each)))) {
      download([library, sourcesOf(library)]);
      const folder = mkdtempSync(join(tmpdir(), "interlint-bench-"));
      try {
        await measure(library, folder, seed);
      } finally {
        rmSync(folder, { recursive: true, force: true });
      }
    }
  },
};

async function measure(library: Coordinates, folder: string, seed: string): Promise<void> {
  const api = (await import(new URL("index.js", DIST).href)) as typeof Api;
  const classes = join(folder, "classes");
  const sources = jarOf(sourcesOf(library));
  const write = ({ name, bytes }: Edit): void => {
    mkdirSync(dirname(join(classes, name)), { recursive: true });
    writeFileSync(join(classes, `${name}.class`), bytes);
  };
  const jar = jarOf(library);
  const files = classesIn(jar, readFileSync(jar), new Problems()).map((entry) => parseClassFile(entry.read()));
  for (const { name, pool } of files) write({ name, bytes: pool.bytes });
  const command = (...flags: string[]): ReturnType<typeof runCommand> =>
    runCommand(folder, [classes, "--sourcepath", sources, ...flags]);

  const filling = command();
  const warm = Array.from({ length: WARM_RUNS }, () => command());
  if (warm.some(({ output }) => output !== filling.output)) throw new BenchError("a warm run gave another report");

  const workspace = new api.Workspace();
  const recheck = async (): Promise<Time & { findings: unknown }> => {
    const [start, usage] = [performance.now(), process.cpuUsage()];
    const result = await workspace.check({ paths: [classes], sourcepath: [sources] });
    const time = { wall: (performance.now() - start) / 1000, cpu: secondsOf(process.cpuUsage(usage)) };
    return { ...time, findings: findingsIn(api.formatJson(result)) };
  };
  const first = await recheck();
  const cold: Time[] = [];
  const edited: [string, Time[]][] = [];
  for (const [title, edits] of editsOf(files, seed)) {
    const times: Time[] = [];
    for (const edit of edits) {
      console.error(`Changing ${edit.name}`);
      write(edit);
      const [kept, fresh] = [await recheck(), command("--no-cache")];
      if (!isDeepStrictEqual(kept.findings, findingsIn(fresh.output)))
        throw new BenchError(`after a change of ${edit.name}, the workspace's findings are not those of a cold run`);
      times.push(kept);
      cold.push(fresh);
    }
    edited.push([title, times]);
  }
  printTimes(cold, [["Cold, filling the cache", [filling]], ["Warm", warm], ["Workspace, first", [first]], ...edited]);
  console.log(`\n${nameOf(library)}, ${files.length} classes in a folder; seed ${seed}.`);
  console.log("Cold and warm runs are whole processes. After each edit, the findings were those of a cold run.");
}

/** No class is edited twice, and each edit stays. */
function editsOf(files: readonly ClassFile[], seed: string): [title: string, edits: Edit[]][] {
  const drawn = files.map((file) => ({ file, draw: drawFor(seed, file.name) })).sort((a, b) => a.draw - b.draw);
  const toggled = drawn
    .flatMap(({ file: { name, pool }, draw }) => {
      const bytes = toggleModifier(pool.bytes, "synchronized", draw);
      return bytes ? { name, bytes } : [];
    })
    .slice(0, ANY_CLASS);
  const dropped = drawn
    .filter(({ file }) => !toggled.some(({ name }) => name === file.name))
    .flatMap(({ file }) => dropOneLock(file, seed) ?? [])
    .map(({ file: { name }, bytes }) => ({ name, bytes }));
  return [
    ["Workspace, any class with code", toggled],
    ["Workspace, a dropped lock", dropped.slice(0, DROPPED_LOCKS)],
  ];
}

function runCommand(folder: string, args: readonly string[]): Time & { output: string } {
  const probe = `data:text/javascript,${encodeURIComponent(CPU_PROBE)}`;
  const cli = fileURLToPath(new URL("cli.js", DIST));
  const start = performance.now();
  const run = spawnSync(process.execPath, ["--import", probe, cli, "check", "--format", "json", ...args], {
    cwd: folder,
    env: { ...process.env, INTERLINT_CACHE_DIR: join(folder, "cache") },
    stdio: ["ignore", "pipe", "pipe", "pipe"],
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  const wall = (performance.now() - start) / 1000;
  // Node also exits with 1 when it crashes, but then there is no report.
  if ((run.status !== 0 && run.status !== 1) || run.stdout === "")
    throw new BenchError(`check failed:\n${run.stderr.trim()}`);
  return { wall, cpu: secondsOf(JSON.parse(run.output[3]!) as NodeJS.CpuUsage), output: run.stdout };
}

function printTimes(cold: readonly Time[], others: readonly [string, readonly Time[]][]): void {
  const rows = [["Cold", cold] as const, ...others].map(([title, times]) => {
    const cells = (["wall", "cpu"] as const).flatMap((kind) => {
      const base = median(cold.map((time) => time[kind]));
      const seconds = times.map((time) => time[kind]);
      return [median(seconds), median(seconds) / base, Math.max(...seconds) / base].map((figure, column) =>
        figure.toFixed(column === 0 ? 2 : 3),
      );
    });
    return [title, times.length, ...cells];
  });
  printTable(["Run", "Runs", "Median s", "Of cold", "Worst", "Median CPU s", "Of cold", "Worst"], rows);
}

function findingsIn(json: string): unknown {
  return (JSON.parse(json) as { findings: unknown }).findings;
}

function secondsOf({ user, system }: NodeJS.CpuUsage): number {
  return (user + system) / 1e6;
}
