import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { STATUSES } from "../../src/confirm/batch/results.js";
import type * as Api from "../../src/index.js";
import { type ConfirmedFinding, type Finding, isConfirmed, isProof, type Preset } from "../../src/index.js";
import { BenchError } from "../bench-error.js";
import { type Coordinates, fixedRelease, KNOWN_BUGS, type KnownBug, LIBRARIES, nameOf } from "../corpus.js";
import { findingsIn } from "../findings.js";
import { runJdkTool } from "../jdk-tool.js";
import { findJdks, type Jdk } from "../jdks.js";
import { median } from "../statistics.js";
import { namesBug } from "./known-bugs.js";
import { download, downloadProgram, jarOf } from "../maven.js";
import type { Measure } from "../measure.js";
import { costOf } from "../process-cost.js";
import { printTable } from "../table.js";

/** The bundle's workers start as a user's do. Those of the sources would first have to be compiled. */
const BUNDLE = new URL("../../dist/", import.meta.url);
const HELLO = fileURLToPath(new URL("../programs/workloads/Hello.java", import.meta.url));
const HELLO_RUNS = 7;
const OLDEST_JDK = 17;

/** The rules for races, atomicity and deadlocks. */
const RULES = new Set([
  ...["guarded-by", "unguarded-access", "data-race"],
  ...["double-checked-locking", "racy-lazy-init", "spin-on-plain-field", "unlocked-iteration", "shared-unsafe-object"],
  ...["non-atomic-method", "stale-value", "block-local-atomicity", "high-level-race", "check-then-act"],
  ...["non-atomic-update", "lock-order", "class-init-deadlock", "lock-upgrade", "nested-monitor-wait"],
]);

interface Bench {
  readonly jdk: Jdk;
  /** Of each attempt that ended in a proof. */
  readonly seconds: number[];
}

export const confirm: Measure = {
  name: "confirm",
  summary: "How many findings are proved from the jars alone, what stops the others, and how long a proof takes",
  subjects: [...LIBRARIES, ...KNOWN_BUGS.map(({ release }) => release)].map(nameOf),

  async run(chosen, options) {
    const jdk = findJdks(options.jdks).find(({ feature }) => feature >= OLDEST_JDK);
    if (jdk === undefined) throw new BenchError(`no JDK ${OLDEST_JDK} or later was found; name one with --jdk`);
    const bench: Bench = { jdk, seconds: [] };
    console.log(`On JDK ${jdk.version}, with one worker.\n`);
    const libraries = LIBRARIES.filter((library) => chosen.has(nameOf(library)));
    const bugs = KNOWN_BUGS.filter(({ release }) => chosen.has(nameOf(release)));
    if (libraries.length > 0) await printLibraries(libraries, bench);
    if (bugs.length > 0) await printKnownBugs(bugs, bench);
    if (bench.seconds.length === 0) return;
    const [proof, hello] = [median(bench.seconds), await helloSeconds(jdk)];
    console.log(
      `The median of ${bench.seconds.length} proofs takes ${proof.toFixed(2)} s on a worker that has started, and hello ` +
        `world ${hello.toFixed(2)} s as a whole process: ${(proof / hello).toFixed(1)}×.`,
    );
  },
};

async function printLibraries(libraries: readonly Coordinates[], bench: Bench): Promise<void> {
  const results = new Map<string, readonly ConfirmedFinding[]>();
  for (const library of libraries)
    results.set(nameOf(library), await confirmed([library], "recommended", ({ rule }) => RULES.has(rule), bench));
  results.set("all", [...results.values()].flat());
  const rows = [...results].map(([name, findings]) => [
    name,
    findings.length,
    ...STATUSES.map((status) => findings.filter(({ confirmation }) => confirmation?.status === status).length),
    findings.length > 0 ? `${Math.round((100 * findings.filter(isConfirmed).length) / findings.length)}%` : "",
    obstaclesOf(findings),
  ]);
  printTable(["Library", "Findings", ...STATUSES, "Confirmed", "Why not run"], rows);
  console.log("\nThese are the `recommended` findings of the rules for races, atomicity and deadlocks.\n");
}

/** The most frequent comes first. */
function obstaclesOf(findings: readonly ConfirmedFinding[]): string {
  const counts = new Map<string, number>();
  for (const { confirmation: verdict } of findings)
    if (verdict?.status === "not-run") counts.set(verdict.obstacle, (counts.get(verdict.obstacle) ?? 0) + 1);
  const sorted = [...counts].sort(([a, ofA], [b, ofB]) => ofB - ofA || (a < b ? -1 : 1));
  return sorted.map(([obstacle, amount]) => `${obstacle} ${amount}`).join(", ");
}

async function printKnownBugs(bugs: readonly KnownBug[], bench: Bench): Promise<void> {
  const rows: string[][] = [];
  let [proved, provedWhenFixed] = [0, 0];
  for (const bug of bugs) {
    const best = async (release: Coordinates): Promise<ConfirmedFinding | undefined> => {
      const releases = bug.alongside ? [release, bug.alongside] : [release];
      return (await confirmed(releases, "strict", (finding) => namesBug(finding, bug), bench)).at(0);
    };
    const fixed = fixedRelease(bug);
    const [before, after] = [await best(bug.release), fixed && (await best(fixed))];
    if (before && isConfirmed(before)) proved++;
    if (after && isConfirmed(after)) provedWhenFixed++;
    const place = `${bug.class.split(".").at(-1)}.${bug.member}`;
    rows.push([nameOf(bug.release), place, outcomeOf(before), fixed ? `${bug.fixedIn}: ${outcomeOf(after)}` : ""]);
  }
  rows.push(["confirmed", "", `${proved} of ${bugs.length}`, String(provedWhenFixed)]);
  printTable(["Release", "Where", "With the bug", "Once fixed"], rows);
  console.log("\nEach is the best outcome among the `strict` findings that name the place.\n");
}

function outcomeOf(finding: ConfirmedFinding | undefined): string {
  if (finding?.confirmation === undefined) return "no finding";
  const { confirmation: verdict, rule } = finding;
  return `${verdict.status} (${verdict.status === "not-run" ? `${rule}, ${verdict.obstacle}` : rule})`;
}

/** The findings are those that the other measures count. Only the VM gets the dependencies. */
async function confirmed(
  releases: readonly Coordinates[],
  preset: Preset,
  isWanted: (finding: Finding) => boolean,
  { jdk, seconds }: Bench,
): Promise<readonly ConfirmedFinding[]> {
  download(releases);
  const paths = releases.map(jarOf);
  const findings = (await findingsIn(paths, preset)).filter(isWanted);
  if (findings.length === 0) return [];
  const classpath = withDependencies(releases[0]).filter(
    (jar) => !paths.some((path) => basename(path) === basename(jar)),
  );
  console.error(`Confirming ${findings.length} findings in ${nameOf(releases[0])}`);
  const { confirmFindings } = (await import(new URL("index.js", BUNDLE).href)) as typeof Api;
  const onAttempt: Api.ConfirmSettings["onAttempt"] = (_, verdict, milliseconds) => {
    if (isProof(verdict)) seconds.push(milliseconds / 1000);
  };
  const checked = { findings, problems: [], rules: [], classes: 0 };
  return (await confirmFindings(checked, { paths, classpath, jdk: jdk.home, jobs: 1, onAttempt })).findings;
}

/** Some old POMs name artifacts that no repository has. What then cannot run is counted as `missing-class`. */
function withDependencies(release: Coordinates): string[] {
  try {
    return downloadProgram(release);
  } catch (error) {
    if (!(error instanceof BenchError)) throw error;
    console.log(`${nameOf(release)} runs without its dependencies, which Maven could not fetch.\n`);
    return [];
  }
}

async function helloSeconds(jdk: Jdk): Promise<number> {
  const classes = mkdtempSync(join(tmpdir(), "interlint-bench-"));
  try {
    runJdkTool(jdk, "javac", ["-d", classes, HELLO]);
    const cli = fileURLToPath(new URL("cli.js", BUNDLE));
    const command = [process.execPath, cli, "run", "Hello", "--classpath", classes, "--jdk", jdk.home];
    const seconds: number[] = [];
    for (let run = 0; run < HELLO_RUNS; run++) seconds.push((await costOf("hello world", command, [0])).seconds);
    return median(seconds);
  } finally {
    rmSync(classes, { recursive: true, force: true });
  }
}
