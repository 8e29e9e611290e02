import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { BenchError } from "../bench-error.js";
import { CACHE } from "../cache.js";
import { type Judged, keyOf, type LabelTable } from "./label-table.js";
import { withLabel } from "./tally.js";

const FOLDER = join(CACHE, "unlabelled");

/** Fails if a figure rests on claims that have no label, and leaves those as rows to complete and add to the table. */
export function requireLabels(counted: readonly (readonly [LabelTable, readonly Judged[]])[]): void {
  mkdirSync(FOLDER, { recursive: true });
  const complaints = counted.flatMap(([{ file }, judged]) => {
    const draft = join(FOLDER, file);
    rmSync(draft, { force: true });
    const missing = withLabel(judged, undefined);
    if (missing.length === 0) return [];
    for (const claim of missing) console.log(`Unlabelled: ${keyOf(claim)}`);
    writeFileSync(draft, missing.map(draftRow).join(""));
    return `bench/labels/${file} lacks ${missing.length} of its labels; the rows to complete are in ${draft}`;
  });
  if (complaints.length > 0) throw new BenchError(complaints.join("\n"));
}

/** The label is empty, and what the tool said stands where the reason belongs. */
export function draftRow({ library, kind, subject, detail }: Judged): string {
  return `${[library, kind, subject, "", detail.replace(/\s+/g, " ")].join("\t")}\n`;
}
