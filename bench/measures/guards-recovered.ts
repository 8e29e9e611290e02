import { infer } from "../../src/index.js";
import { BenchError } from "../bench-error.js";
import { LIBRARIES, nameOf } from "../corpus.js";
import { download, jarOf } from "../maven.js";
import type { Measure } from "../measure.js";
import { printTable } from "../table.js";

export const guardsRecovered: Measure = {
  name: "guards",
  summary: "How many `@GuardedBy` fields get their authors' guard, letter for letter, with annotations ignored",
  subjects: LIBRARIES.map(nameOf),

  async run(chosen) {
    const libraries = LIBRARIES.filter((library) => chosen.has(nameOf(library)));
    download(libraries);
    const rows: (string | number)[][] = [];
    const missed: string[] = [];
    for (const library of libraries) {
      const paths = [jarOf(library)];
      const { fields, problems } = await infer({ paths });
      const error = problems.find(({ severity }) => severity === "error");
      if (error) throw new BenchError(`${error.file}: ${error.message}`);
      if (!fields.some(({ declared }) => declared)) continue;
      const bare = (await infer({ paths, ignoreAnnotations: true })).fields;
      const pairs = fields.flatMap((field, index) => (field.declared ? { field, inferred: bare[index] } : []));
      const wrong = pairs.filter(({ field, inferred }) => field.guard !== inferred.guard);
      const found = pairs.length - wrong.length;
      rows.push([nameOf(library), pairs.length, found, `${Math.round((100 * found) / pairs.length)}%`]);
      for (const { field, inferred } of wrong) {
        missed.push(
          `- \`${field.class}.${field.name}\`: \`${field.guard}\`, inferred ${inferred.protection} ${inferred.guard ?? ""}`.trimEnd(),
        );
      }
    }
    printTable(["Library", "Annotated fields", "Recovered", "Share"], rows);
    if (missed.length > 0) console.log(`\nNot recovered:\n\n${missed.join("\n")}`);
  },
};
