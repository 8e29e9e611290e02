import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { zipSync } from "fflate";
import { ACC_VOLATILE } from "../../src/classfile/access-flags.js";
import type { ClassFile } from "../../src/classfile/class-file.js";
import { dotted } from "../../src/classfile/class-names.js";
import { ClassPath } from "../../src/classpath/class-path.js";
import { findInputs } from "../../src/classpath/inputs.js";
import { Problems } from "../../src/classpath/problem.js";
import type { Finding } from "../../src/lint/finding.js";
import { BenchError } from "../bench-error.js";
import { LIBRARIES, nameOf } from "../corpus.js";
import { findingsIn, locationsIn } from "../findings.js";
import { dropOneLock, type Mutant } from "../subjects/lock-mutant.js";
import { download, jarOf } from "../maven.js";
import type { Measure } from "../measure.js";
import { printTable } from "../table.js";

export const droppedLocks: Measure = {
  name: "dropped-locks",
  summary: "How often taking `synchronized` off a method gives a new finding that names it",
  subjects: LIBRARIES.map(nameOf),

  async run(chosen, { seed, together }) {
    const libraries = LIBRARIES.filter((library) => chosen.has(nameOf(library)));
    download(libraries);
    const rows: (string | number)[][] = [];
    const allMissed: Mutant[] = [];
    let total = 0;
    for (const library of libraries) {
      const classes = await classesOf(jarOf(library));
      const mutants = classes.flatMap((file) => dropOneLock(file, seed) ?? []);
      console.error(`Checking ${mutants.length} mutants of ${nameOf(library)}`);
      const missed = await missedAmong(mutants, classes, together);
      rows.push(row(nameOf(library), mutants.length, missed.length));
      allMissed.push(...missed);
      total += mutants.length;
    }
    printTable(["Library", "Mutants", "Found", "Share"], [...rows, row("all", total, allMissed.length)]);
    console.log(`\nSeed ${seed}; ${together ? "an estimate, with all of a jar's mutants at once" : "one at a time"}.`);
    if (allMissed.length > 0) console.log(`\nMissed:\n\n${allMissed.map(describe).join("\n")}`);
  },
};

async function classesOf(jar: string): Promise<ClassFile[]> {
  const problems = new Problems();
  const { inputs } = new ClassPath(await findInputs([jar], 1, problems), [], problems);
  const error = problems.list().find(({ severity }) => severity === "error");
  if (error) throw new BenchError(`${error.file}: ${error.message}`);
  return inputs.map(({ file }) => file);
}

async function missedAmong(mutants: Mutant[], classes: readonly ClassFile[], together: boolean): Promise<Mutant[]> {
  if (mutants.length === 0) return [];
  const before = await findingsWith([], classes);
  const missed: Mutant[] = [];
  for (const batch of together ? [mutants] : mutants.map((mutant) => [mutant])) {
    const after = await findingsWith(batch, classes);
    for (const mutant of batch) {
      const known = mentions(before, mutant);
      if (mentions(after, mutant).every((mention) => known.includes(mention))) missed.push(mutant);
    }
  }
  return missed;
}

/** Checks a jar of all the classes, with the mutants in place of their originals. */
async function findingsWith(mutants: readonly Mutant[], classes: readonly ClassFile[]): Promise<readonly Finding[]> {
  const entries = Object.fromEntries(classes.map((file) => [`${file.name}.class`, file.pool.bytes]));
  for (const { file, bytes } of mutants) entries[`${file.name}.class`] = bytes;
  const folder = mkdtempSync(join(tmpdir(), "interlint-bench-"));
  try {
    const jar = join(folder, "mutant.jar");
    writeFileSync(jar, zipSync(entries, { level: 0 }));
    return await findingsIn([jar]);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** One key for each finding and line of the mutated method that the finding points at. */
function mentions(findings: readonly Finding[], { file, method }: Mutant): string[] {
  return findings.flatMap((finding) =>
    locationsIn(finding, dotted(file.name), `${method.name}()`).map(({ line }) => `${finding.fingerprint} ${line}`),
  );
}

function describe({ file, method, fields }: Mutant): string {
  const written = fields.map((field) => {
    const declared = file.fields.find(({ name }) => field === `${file.name}.${name}`);
    return (declared && declared.access & ACC_VOLATILE ? "volatile " : "") + field.slice(field.indexOf(".") + 1);
  });
  return `- \`${dotted(file.name)}.${method.name}${method.descriptor}\` writes ${written.join(", ")}`;
}

function row(name: string, mutants: number, missed: number): (string | number)[] {
  const found = mutants - missed;
  return [name, mutants, found, mutants === 0 ? "" : `${Math.round((100 * found) / mutants)}%`];
}
