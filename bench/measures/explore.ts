import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { BenchError } from "../bench-error.js";
import { Fray } from "../peers/fray.js";
import { runJdkTool } from "../jdk-tool.js";
import { findJdks, type Jdk } from "../jdks.js";
import { Lincheck } from "../peers/lincheck.js";
import type { Measure } from "../measure.js";
import { fruitless, LIMIT_SECONDS, runLimited, type Search, type Searcher } from "../peers/search.js";
import { printTable } from "../table.js";

/** What is read of the output of `interlint explore --format json`. */
interface Report {
  readonly failure?: { readonly kind: string; readonly message: string };
  readonly coverage: { readonly schedules: number; readonly steps: number };
}

interface Exploration extends Search {
  readonly coverage?: Report["coverage"];
}

/** All the searches for one program's bug. */
interface Trial {
  readonly main: string;
  readonly ours: Exploration;
  readonly focused: Exploration;
  /** In the order of the peers. */
  readonly theirs: readonly Search[];
}

const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));
const SOURCES = fileURLToPath(new URL("../programs/buggy", import.meta.url));
const NONE = "–";

export const explore: Measure = {
  name: "explore",
  summary: "Time of the whole process of `interlint explore` to the first failure, beside Fray and Lincheck",
  subjects: readdirSync(SOURCES)
    .filter((file) => file.endsWith(".java"))
    .map((file) => basename(file, ".java"))
    .sort(),

  async run(chosen, options) {
    const mains = [...chosen];
    const [older, jdk] = [Lincheck, Fray].map(({ JDK_FEATURE }) => jdkOf(JDK_FEATURE, options.jdks));
    const scratch = mkdtempSync(join(tmpdir(), "interlint-bench-"));
    try {
      const classes = join(scratch, "classes");
      runJdkTool(older, "javac", ["-g", "-d", classes, ...mains.map((main) => join(SOURCES, `${main}.java`))]);
      const peers: Searcher[] = Fray.runsHere ? [new Fray(jdk, classes, scratch)] : [];
      peers.push(new Lincheck(older, classes, scratch, mains));
      const trials: Trial[] = [];
      for (const main of mains) trials.push(await trialOf(main, jdk, classes, peers));
      printSettings(jdk, peers);
      printTimes(trials, peers);
      printFocus(trials);
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  },
};

function jdkOf(feature: number, named: readonly string[]): Jdk {
  const jdk = findJdks(named).find((found) => found.feature === feature);
  if (jdk === undefined) throw new BenchError(`no JDK ${feature} was found; name one with --jdk`);
  return jdk;
}

async function trialOf(main: string, jdk: Jdk, classes: string, peers: readonly Searcher[]): Promise<Trial> {
  const logged = <T extends Search>(tool: string, search: T): T => {
    const detail = search.detail === undefined ? "" : `: ${search.detail}`;
    console.error(`${main}, ${tool}: ${search.outcome} after ${search.seconds.toFixed(2)} s${detail}`);
    return search;
  };
  const args = [main, "--classpath", classes, "--jdk", jdk.home];
  const ours = logged("Interlint", await explorationOf(args));
  const focused = logged("Interlint with focus", await explorationOf([...args, "--focus"]));
  const theirs: Search[] = [];
  for (const peer of peers) theirs.push(logged(peer.name, await peer.search(main)));
  return { main, ours, focused, theirs };
}

/** A race alone does not count as found, since the peers are asked for a failure. */
async function explorationOf(args: readonly string[]): Promise<Exploration> {
  const run = await runLimited([process.execPath, CLI, "explore", ...args, "--format", "json"]);
  const { seconds, status, output } = run;
  // Node also exits with 1 when it cannot load the script.
  if ((status !== 0 && status !== 1) || output === "") return fruitless(run);
  const { failure, coverage } = JSON.parse(output) as Report;
  if (failure) return { outcome: "found", seconds, coverage, detail: failure.message };
  return { outcome: status === 1 ? "race only" : "missed", seconds, coverage };
}

function printSettings(jdk: Jdk, peers: readonly Searcher[]): void {
  console.log(`Each tool searches each program once, for ${LIMIT_SECONDS} s at most.\n`);
  console.log(`- Interlint on JDK ${jdk.version}, with its default strategy and budget.`);
  for (const { description } of peers) console.log(`- ${description}.`);
  if (!Fray.runsHere) console.log("- Fray is left out: its native agent is only fetched for Linux on x64.");
  console.log();
}

function printTimes(trials: readonly Trial[], peers: readonly Searcher[]): void {
  const foundBy = (searches: readonly Search[]): string => `${searches.filter(isFound).length} of ${trials.length}`;
  const rows = trials.map(({ main, ours, theirs }) => [
    main,
    cellOf(ours),
    ...theirs.flatMap((search) => [cellOf(search), times(speedUp(ours, search))]),
  ]);
  const columns = peers.map((_, peer) => [
    foundBy(trials.map(({ theirs }) => theirs[peer])),
    times(geometricMean(trials.map(({ ours, theirs }) => speedUp(ours, theirs[peer])))),
  ]);
  rows.push(["found; geometric mean", foundBy(trials.map(({ ours }) => ours)), ...columns.flat()]);
  printTable(["Program", "Seconds", ...peers.flatMap(({ name }) => [name, "Ratio"])], rows);
  console.log("\nA ratio is the peer's time divided by Interlint's, where both found the failure.");

  const toFastest = trials.map(({ ours, theirs }) => {
    const fastest = theirs.filter(isFound).sort((a, b) => a.seconds - b.seconds);
    return fastest.length === 0 ? undefined : speedUp(ours, fastest[0]);
  });
  console.log(`Against the faster peer on each program, the geometric mean is ${times(geometricMean(toFastest))}.`);
  const namesOf = (some: readonly Trial[]): string => some.map(({ main }) => main).join(", ") || "none";
  const onlyTheirs = trials.filter(({ ours, theirs }) => !isFound(ours) && theirs.some(isFound));
  const onlyOurs = trials.filter(({ ours, theirs }) => isFound(ours) && !theirs.some(isFound));
  console.log(`Found by a peer but not by Interlint: ${namesOf(onlyTheirs)}.`);
  console.log(`Found by Interlint alone: ${namesOf(onlyOurs)}.\n`);
}

function printFocus(trials: readonly Trial[]): void {
  const quantities: readonly ((exploration: Exploration) => number | undefined)[] = [
    ({ coverage }) => coverage?.steps,
    ({ coverage }) => coverage?.schedules,
  ];
  const rows = trials.map(({ main, ours, focused }) => [
    main,
    ...quantities.flatMap((quantity) => [ours, focused].map((side) => String(quantity(side) ?? NONE))),
    cellOf(ours),
    cellOf(focused),
  ]);
  const both = trials.filter(({ ours, focused }) => isFound(ours) && isFound(focused));
  const means = [...quantities, ({ seconds }: Exploration): number => seconds].map((quantity) =>
    geometricMean(both.map(({ ours, focused }) => ratio(quantity(focused), quantity(ours)))),
  );
  rows.push(["geometric mean", ...means.flatMap((mean) => ["", times(mean)])]);
  printTable(["Program", ...["Steps", "Schedules", "Seconds"].flatMap((title) => [title, "--focus"])], rows);
  console.log("\nA mean is of the figure with `--focus` divided by that without, where both found the failure.");
  console.log("The seconds with `--focus` include the static analysis.\n");
}

function isFound({ outcome }: Search): boolean {
  return outcome === "found";
}

function cellOf(search: Search): string {
  return isFound(search) ? search.seconds.toFixed(2) : search.outcome;
}

function speedUp(ours: Search, theirs: Search): number | undefined {
  return isFound(ours) && isFound(theirs) ? ratio(theirs.seconds, ours.seconds) : undefined;
}

function ratio(dividend: number | undefined, divisor: number | undefined): number | undefined {
  return dividend && divisor ? dividend / divisor : undefined;
}

/** Of those ratios that are defined. */
function geometricMean(ratios: readonly (number | undefined)[]): number | undefined {
  const logs = ratios.filter((value) => value !== undefined).map(Math.log);
  return logs.length === 0 ? undefined : Math.exp(logs.reduce((sum, log) => sum + log) / logs.length);
}

function times(value: number | undefined): string {
  return value === undefined ? NONE : `${value.toFixed(2)}×`;
}
