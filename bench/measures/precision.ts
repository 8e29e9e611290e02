import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { groupBy, indexBy } from "../../src/program/group-by.js";
import { type Coordinates, LIBRARIES, nameOf } from "../corpus.js";
import { findingsIn } from "../findings.js";
import { download, jarOf } from "../maven.js";
import type { Measure } from "../measure.js";
import { printTable } from "../table.js";

const LABELS = ["bug", "benign", "false", "unlabelled"];
const SAMPLE_SIZE = 150;
const MAX_FROM_ONE_LIBRARY = 25;

export const precision: Measure = {
  name: "precision",
  summary: "The `recommended` findings by their labels in bench/labels/findings.tsv",
  subjects: LIBRARIES.map(nameOf),

  async run(chosen, { seed }) {
    const libraries = LIBRARIES.filter((library) => chosen.has(nameOf(library)));
    download(libraries);
    const lines = readFileSync(new URL("../labels/findings.tsv", import.meta.url), "utf8").split(/\r?\n/);
    const labelled = indexBy(
      lines.map((line) => line.split("\t")),
      (cells) => cells.slice(0, 3).join(" "),
    );
    const judged: { library: Coordinates; key: string; rule: string; label: string }[] = [];
    for (const library of libraries) {
      console.error(`Checking ${nameOf(library)}`);
      for (const { rule, subject } of await findingsIn([jarOf(library)], "recommended")) {
        const key = `${nameOf(library)} ${rule} ${subject}`;
        judged.push({ library, key, rule, label: labelled.get(key)?.shift()?.at(3) ?? "unlabelled" });
      }
    }
    const row = (name: string, some: typeof judged): (string | number)[] => [
      name,
      ...LABELS.map((label) => some.filter((each) => each.label === label).length),
    ];
    const byRule = groupBy(judged, ({ rule }) => rule).sort((a, b) => b.length - a.length);
    const lot = ({ key }: { key: string }): string => createHash("sha256").update(`${seed} ${key}`).digest("hex");
    const shuffled = (some: typeof judged): typeof judged => some.toSorted((a, b) => (lot(a) < lot(b) ? -1 : 1));
    const capped = groupBy(shuffled(judged), ({ library }) => library).flatMap((some) =>
      some.slice(0, MAX_FROM_ONE_LIBRARY),
    );
    const totals = [row("all", judged), row(`sample, seed ${seed}`, shuffled(capped).slice(0, SAMPLE_SIZE))];
    printTable(["Rule", ...LABELS], [...byRule.map((some) => row(some[0].rule, some)), ...totals]);
    for (const { key, label } of judged) if (label === "unlabelled") console.log(`Unlabelled: ${key}`);
  },
};
