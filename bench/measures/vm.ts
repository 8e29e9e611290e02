import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { BenchError } from "../bench-error.js";
import type { Coordinates } from "../corpus.js";
import { runJdkTool } from "../jdk-tool.js";
import { findJdks, type Jdk } from "../jdks.js";
import { download, jarOf } from "../maven.js";
import type { Measure } from "../measure.js";
import { costOf } from "../process-cost.js";
import { median } from "../statistics.js";
import { printTable } from "../table.js";

interface Program {
  readonly name: string;
  readonly main: string;
  readonly libraries?: readonly Coordinates[];
}

/** A JDK, and the folder that it compiled the programs into. */
interface Build {
  readonly jdk: Jdk;
  readonly classes: string;
}

/** The seconds that one program takes on either VM. */
interface Timing {
  readonly ours: number;
  readonly theirs: number;
}

const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));
const SOURCES = fileURLToPath(new URL("../programs", import.meta.url));
const OLDEST_JDK = 17;
/** Odd, so that the median is one of the runs. */
const HELLO_RUNS = 7;

const HELLO: Program = { name: "hello", main: "Hello" };

const WORKLOADS: readonly Program[] = [
  { name: "calls", main: "CallWork" },
  { name: "fields", main: "FieldWork" },
  { name: "arrays", main: "ArrayWork" },
  { name: "longs", main: "LongWork" },
  { name: "collections", main: "CollectionWork" },
  { name: "monitors", main: "MonitorWork" },
  { name: "strings", main: "StringWork" },
];

const LIBRARY_PROGRAMS: readonly Program[] = [
  {
    name: "guava",
    main: "GuavaCache",
    libraries: ["com.google.guava:guava:33.5.0-jre", "com.google.guava:failureaccess:1.0.3"],
  },
  { name: "commons-pool2", main: "CommonsPool", libraries: ["org.apache.commons:commons-pool2:2.12.1"] },
  { name: "log4j", main: "Log4jLogging", libraries: ["log4j:log4j:1.2.17"] },
  { name: "joda-time", main: "JodaTime", libraries: ["joda-time:joda-time:2.12.7"] },
];

const PROGRAMS = [...WORKLOADS, HELLO, ...LIBRARY_PROGRAMS];

export const vm: Measure = {
  name: "vm",
  summary: "Time of the whole process of `interlint run`, beside java",
  subjects: PROGRAMS.map(({ name }) => name),

  async run(chosen, options) {
    const isChosen = ({ name }: Program): boolean => chosen.has(name);
    const programs = PROGRAMS.filter(isChosen);
    const jdks = distinctJdks(options.jdks);
    download(programs.flatMap(({ libraries }) => libraries ?? []));
    for (const jdk of jdks) {
      const build = { jdk, classes: mkdtempSync(join(tmpdir(), "interlint-bench-")) };
      try {
        compile(programs, build);
        console.log(`### JDK ${jdk.version}\n`);
        await printWorkloads(WORKLOADS.filter(isChosen), build);
        if (isChosen(HELLO)) await printHello(build);
        await printLibraryPrograms(LIBRARY_PROGRAMS.filter(isChosen), build);
      } finally {
        rmSync(build.classes, { recursive: true, force: true });
      }
    }
  },
};

function distinctJdks(named: readonly string[]): Jdk[] {
  const jdks = findJdks(named).filter(({ feature }) => feature >= OLDEST_JDK);
  if (jdks.length === 0) throw new BenchError(`no JDK ${OLDEST_JDK} or later was found; name one with --jdk`);
  return [...new Map(jdks.map((jdk) => [jdk.home, jdk])).values()];
}

function compile(programs: readonly Program[], build: Build): void {
  const sources = programs.map(({ main, libraries }) =>
    join(SOURCES, libraries ? "libraries" : "workloads", `${main}.java`),
  );
  runJdkTool(build.jdk, "javac", ["-g", "-d", build.classes, "-cp", classPathOf(programs, build), ...sources]);
}

function classPathOf(programs: readonly Program[], { classes }: Build): string {
  return [classes, ...programs.flatMap(({ libraries }) => libraries ?? []).map(jarOf)].join(delimiter);
}

async function printWorkloads(workloads: readonly Program[], build: Build): Promise<void> {
  if (workloads.length === 0) return;
  const rows: string[][] = [];
  let logSum = 0;
  for (const workload of workloads) {
    const timing = await timeBoth(workload, build, ["-Xint"]);
    rows.push([workload.name, ...cellsOf(timing)]);
    logSum += Math.log(timing.ours / timing.theirs);
  }
  rows.push(["geometric mean", "", "", times(Math.exp(logSum / workloads.length))]);
  printTable(["Workload", "Seconds", "java -Xint", "Ratio"], rows);
  console.log("\nA ratio is Interlint's time divided by java's.\n");
}

async function printHello(build: Build): Promise<void> {
  const timings: Timing[] = [];
  for (let run = 0; run < HELLO_RUNS; run++) timings.push(await timeBoth(HELLO, build, []));
  const middle = (side: keyof Timing): number => median(timings.map((timing) => timing[side]));
  const [ours, theirs, ratio] = cellsOf({ ours: middle("ours"), theirs: middle("theirs") });
  console.log(`Hello world takes ${ours} s, and ${theirs} s on java: ${ratio} (medians of ${HELLO_RUNS} runs).\n`);
}

async function printLibraryPrograms(programs: readonly Program[], build: Build): Promise<void> {
  if (programs.length === 0) return;
  const rows: string[][] = [];
  for (const program of programs) rows.push([program.name, ...cellsOf(await timeBoth(program, build, []))]);
  printTable(["Library", "Seconds", "java", "Ratio"], rows);
  console.log("\nEach of these programs printed the same on both.\n");
}

/** Fails unless both VMs print the same, so that a wrong answer is never timed. */
async function timeBoth(program: Program, build: Build, javaOptions: readonly string[]): Promise<Timing> {
  const { home, version } = build.jdk;
  const { main } = program;
  const classPath = classPathOf([program], build);
  const title = `${main} on JDK ${version}`;
  console.error(`Timing ${title}`);
  // Interlint always runs with assertions on.
  const java = [join(home, "bin", "java"), "-ea", ...javaOptions, "-cp", classPath, main];
  const interlint = [process.execPath, CLI, "run", main, "--classpath", classPath, "--jdk", home];
  const theirs = await costOf(`java with ${title}`, java, [0]);
  const ours = await costOf(`Interlint with ${title}`, interlint, [0]);
  if (ours.output !== theirs.output) {
    throw new BenchError(`${title}: java printed\n${theirs.output}\nbut Interlint printed\n${ours.output}`);
  }
  return { ours: ours.seconds, theirs: theirs.seconds };
}

function cellsOf({ ours, theirs }: Timing): string[] {
  return [ours.toFixed(3), theirs.toFixed(3), times(ours / theirs)];
}

function times(ratio: number): string {
  return `${ratio.toFixed(2)}×`;
}
