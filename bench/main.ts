import { cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { BenchError } from "./bench-error.js";
import { confirm } from "./measures/confirm.js";
import { droppedLocks } from "./measures/dropped-locks.js";
import { explore } from "./measures/explore.js";
import { guardsRecovered } from "./measures/guards-recovered.js";
import { incremental } from "./measures/incremental.js";
import { knownBugs } from "./measures/known-bugs.js";
import type { Measure } from "./measure.js";
import { phases } from "./measures/phases.js";
import { precision, tuning, unseen } from "./measures/precision.js";
import { scale } from "./measures/scale.js";
import { speed } from "./measures/speed.js";
import { vm } from "./measures/vm.js";

const MEASURES: readonly Measure[] = [
  speed,
  scale,
  precision,
  unseen,
  tuning,
  phases,
  incremental,
  droppedLocks,
  knownBugs,
  guardsRecovered,
  vm,
  explore,
  confirm,
];

const USAGE = `Usage: npm run bench -- [measure…] [part of a library's or program's name…] [options]

Measures (all of them unless some are named):
${MEASURES.map(({ name, summary }) => `  ${name.padEnd(16)}${summary}`).join("\n")}

Options:
  --jdk <home>    A JDK 17 or 25 to measure on; may be repeated
  --together      dropped-locks: mutate all the classes of a jar at once, for a quick estimate
  --seed <text>   chooses the sample of findings, and the classes and methods to change (default: 1)`;

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      jdk: { type: "string", multiple: true, default: [] },
      together: { type: "boolean", default: false },
      seed: { type: "string", default: "1" },
      help: { type: "boolean", short: "h" },
    },
  });
  if (values.help) return console.log(USAGE);
  const named = MEASURES.filter(({ name }) => positionals.includes(name));
  const measures = named.length > 0 ? named : MEASURES;
  const filters = positionals.filter((word) => !named.some(({ name }) => name === word));
  const subjects = [...new Set(measures.flatMap((measure) => measure.subjects))];
  for (const filter of filters) {
    if (subjects.some((subject) => subject.includes(filter))) continue;
    const names = MEASURES.map(({ name }) => name).join(", ");
    throw new BenchError(`"${filter}" is neither a measure (${names}) nor part of any of: ${subjects.join(", ")}`);
  }

  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  console.log(`${cpus().length} × ${cpus().at(0)?.model}, ${memory}, ${process.platform}, Node ${process.version}`);
  for (const measure of measures) {
    const chosen = measure.subjects.filter((name) => filters.length === 0 || filters.some((f) => name.includes(f)));
    if (chosen.length === 0) continue;
    console.log(`\n## ${measure.name}\n\n${measure.summary}.\n`);
    await measure.run(new Set(chosen), { jdks: values.jdk, together: values.together, seed: values.seed });
  }
}

function isUsageError(error: unknown): error is Error {
  return error instanceof Error && "code" in error && String(error.code).startsWith("ERR_PARSE_ARGS");
}

try {
  await main();
} catch (error) {
  if (error instanceof BenchError) console.error(`bench: ${error.message}`);
  else if (isUsageError(error)) console.error(`bench: ${error.message}\n\n${USAGE}`);
  else throw error;
  process.exitCode = 2;
}
