import { fileURLToPath } from "node:url";
import { BenchError } from "../bench-error.js";
import { LIBRARIES, nameOf, sourcesOf } from "../corpus.js";
import { findJdks, javaBaseJar, type Jdk } from "../jdks.js";
import { download, jarOf } from "../maven.js";
import type { Measure } from "../measure.js";
import { type Cost, costOf } from "../process-cost.js";
import { SpotBugs, type SpotBugsRun } from "../peers/spotbugs.js";
import { printTable } from "../table.js";

interface Subject {
  readonly name: string;
  readonly path: string;
  /** SpotBugs runs on it too. */
  readonly isCompared: boolean;
}

interface Row {
  readonly name: string;
  readonly ours: Cost & { readonly findings: number };
  readonly theirs: SpotBugsRun | undefined;
}

const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));

const JDK_SUBJECTS = [
  { name: "java.base-17", feature: 17, isWhole: false },
  { name: "java.base-25", feature: 25, isWhole: false },
  { name: "jdk-17", feature: 17, isWhole: true },
];

export const speed: Measure = {
  name: "speed",
  summary: "Time and peak memory of the whole process, beside SpotBugs",
  subjects: [...LIBRARIES.map(nameOf), ...JDK_SUBJECTS.map(({ name }) => name)],

  async run(chosen, options) {
    const jdks = findJdks(options.jdks);
    if (jdks.length === 0) throw new BenchError("SpotBugs needs a JDK, and none was found; name one with --jdk");
    const subjects = [...librarySubjects(chosen), ...jdkSubjects(chosen, jdks)];
    if (subjects.length === 0) throw new BenchError("there is nothing left to measure");
    const spotBugs = new SpotBugs(jdks[0]);
    const rows: Row[] = [];
    for (const { name, path, isCompared } of subjects) {
      console.error(`Timing ${name}`);
      const ours = await runInterlint(name, path);
      rows.push({ name, ours, theirs: isCompared ? await spotBugs.run(name, path) : undefined });
    }
    printRows(rows);
    console.log(`\nSpotBugs is ${spotBugs.description}. A ratio is its figure divided by Interlint's.`);
    for (const { name, theirs } of rows) {
      if (theirs?.analysisErrors) console.log(`SpotBugs logged ${theirs.analysisErrors} analysis errors on ${name}.`);
    }
  },
};

function librarySubjects(chosen: ReadonlySet<string>): Subject[] {
  const libraries = LIBRARIES.filter((library) => chosen.has(nameOf(library)));
  // Interlint reads a sources jar that lies beside its input, so the time would otherwise depend on what is cached.
  download(libraries.flatMap((library) => [library, sourcesOf(library)]));
  return libraries.map((library) => ({ name: nameOf(library), path: jarOf(library), isCompared: true }));
}

function jdkSubjects(chosen: ReadonlySet<string>, jdks: readonly Jdk[]): Subject[] {
  return JDK_SUBJECTS.filter(({ name }) => chosen.has(name)).flatMap(({ name, feature, isWhole }) => {
    const jdk = jdks.find((candidate) => candidate.feature === feature);
    if (jdk) return [{ name, path: isWhole ? jdk.home : javaBaseJar(jdk), isCompared: !isWhole }];
    console.log(`${name} is left out: no JDK ${feature} was found. Name one with --jdk.\n`);
    return [];
  });
}

export async function runInterlint(name: string, path: string): Promise<Row["ours"]> {
  const title = `Interlint on ${name}`;
  const command = [process.execPath, CLI, "check", "--no-cache", "--format", "json", path];
  const { seconds, mebibytes, output } = await costOf(title, command, [0, 1]);
  try {
    return { seconds, mebibytes, findings: (JSON.parse(output) as { findings: unknown[] }).findings.length };
  } catch {
    // Node also exits with 1 when it crashes.
    throw new BenchError(`${title} printed no report. To see why, run: ${command.join(" ")}`);
  }
}

function printRows(rows: readonly Row[]): void {
  const cells = rows.map(({ name, ours, theirs }) => [
    name,
    ...compare(ours.seconds, theirs?.seconds, 2),
    ...compare(ours.mebibytes, theirs?.mebibytes, 0),
    ours.findings,
    theirs?.findings ?? "",
  ]);
  const meanRatio = (figure: keyof Cost): string => {
    const logs = rows.flatMap(({ ours, theirs }) => (theirs ? [Math.log(theirs[figure] / ours[figure])] : []));
    return times(Math.exp(logs.reduce((sum, log) => sum + log) / logs.length));
  };
  if (rows.some(({ theirs }) => theirs)) {
    cells.push(["geometric mean", "", "", meanRatio("seconds"), "", "", meanRatio("mebibytes")]);
  }
  printTable(["Input", "Seconds", "SpotBugs", "Ratio", "MiB", "SpotBugs", "Ratio", "Findings", "SpotBugs"], cells);
}

function compare(ours: number, theirs: number | undefined, digits: number): string[] {
  return [ours.toFixed(digits), theirs?.toFixed(digits) ?? "", theirs === undefined ? "" : times(theirs / ours)];
}

function times(ratio: number): string {
  return `${ratio.toFixed(1)}×`;
}
