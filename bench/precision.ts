import { readFileSync } from "node:fs";
import { groupBy, indexBy } from "../src/program/group-by.js";
import { LIBRARIES, nameOf } from "./corpus.js";
import { findingsIn } from "./findings.js";
import { download, jarOf } from "./maven.js";
import type { Measure } from "./measure.js";
import { printTable } from "./table.js";

const LABELS = ["bug", "benign", "false", "unlabelled"];

export const precision: Measure = {
  name: "precision",
  summary: "The `recommended` findings by their labels in bench/labels/findings.tsv",
  subjects: LIBRARIES.map(nameOf),

  async run(chosen) {
    const libraries = LIBRARIES.filter((library) => chosen.has(nameOf(library)));
    download(libraries);
    const lines = readFileSync(new URL("labels/findings.tsv", import.meta.url), "utf8").split(/\r?\n/);
    const labelled = indexBy(
      lines.map((line) => line.split("\t")),
      (cells) => cells.slice(0, 3).join(" "),
    );
    const judged: { key: string; rule: string; label: string }[] = [];
    for (const library of libraries) {
      console.error(`Checking ${nameOf(library)}`);
      for (const { rule, subject } of await findingsIn([jarOf(library)], "recommended")) {
        const key = `${nameOf(library)} ${rule} ${subject}`;
        judged.push({ key, rule, label: labelled.get(key)?.shift()?.at(3) ?? "unlabelled" });
      }
    }
    const row = (name: string, some: typeof judged): (string | number)[] => [
      name,
      ...LABELS.map((label) => some.filter((each) => each.label === label).length),
    ];
    const byRule = groupBy(judged, ({ rule }) => rule).sort((a, b) => b.length - a.length);
    printTable(["Rule", ...LABELS], [...byRule.map((some) => row(some[0].rule, some)), row("all", judged)]);
    for (const { key, label } of judged) if (label === "unlabelled") console.log(`Unlabelled: ${key}`);
  },
};
