import { printTable } from "../table.js";
import { type Judged, type Label, LABELS } from "./label-table.js";

export type Group = readonly [name: string, members: readonly Judged[]];

export function withLabel(judged: readonly Judged[], label: Label | undefined): Judged[] {
  return judged.filter((each) => each.label === label);
}

/** As a share of those that were judged against their source, which leaves out the unread and the unlabelled. */
export function shareOf(judged: readonly Judged[], label: Label): string {
  const read = judged.filter((each) => each.label !== undefined && each.label !== "unread");
  return read.length === 0 ? "" : `${((100 * withLabel(read, label).length) / read.length).toFixed(1)}%`;
}

/** One row for each group: its size, its count of each label, and its precision. */
export function printTally(title: string, unit: string, groups: readonly Group[]): void {
  const occurs = (label: Label | undefined): boolean => groups.some(([, some]) => withLabel(some, label).length > 0);
  const columns = [...LABELS, undefined].filter(
    (label) => (label !== undefined && label !== "unread") || occurs(label),
  );
  printTable(
    [title, unit, ...columns.map((label) => label ?? "unlabelled"), "Bugs", "False"],
    groups.map(([name, some]) => [
      name,
      some.length,
      ...columns.map((label) => withLabel(some, label).length),
      shareOf(some, "bug"),
      shareOf(some, "false"),
    ]),
  );
  console.log();
}
