import { readFileSync } from "node:fs";
import { indexBy } from "../../src/program/group-by.js";
import { BenchError } from "../bench-error.js";

export const LABELS = ["bug", "benign", "false", "unread"] as const;
export type Label = (typeof LABELS)[number];

/** What a tool says, as the first three cells of a row. */
export interface Claim {
  readonly library: string;
  /** Interlint's rule, or SpotBugs' patterns with commas between them. */
  readonly kind: string;
  readonly subject: string;
}

/** A claim that a tool made in this run. */
export interface Reported extends Claim {
  /** Where to look in the source, and for what. */
  readonly detail: string;
}

export interface Judged extends Reported {
  readonly label: Label | undefined;
}

interface Row extends Claim {
  readonly label: Label;
}

export function keyOf({ library, kind, subject }: Claim): string {
  return `${library} ${kind} ${subject}`;
}

/** A file in bench/labels. */
export class LabelTable {
  private readonly rows: ReadonlyMap<string, readonly Row[]>;

  static read(file: string): LabelTable {
    return new LabelTable(file, readFileSync(new URL(`../labels/${file}`, import.meta.url), "utf8"));
  }

  constructor(
    readonly file: string,
    text: string,
  ) {
    const rows = text.split(/\r?\n/).flatMap((line, index) => {
      if (index === 0 || line === "") return [];
      return parseRow(line, `bench/labels/${file}:${index + 1}`);
    });
    this.rows = indexBy(rows, keyOf);
  }

  get libraries(): Set<string> {
    return new Set([...this.rows.values()].map(([{ library }]) => library));
  }

  /** Claims with one key take its rows in turn, and share the last. One with no row takes that of `fallback`. */
  judge(claims: readonly Reported[], fallback?: string): Judged[] {
    const turns = new Map<string, number>();
    return claims.map((claim) => {
      const key = keyOf(claim);
      const turn = turns.get(key) ?? 0;
      turns.set(key, turn + 1);
      const rows = this.rows.get(key) ?? this.rows.get(keyOf({ ...claim, library: fallback ?? claim.library }));
      return { ...claim, label: (rows?.at(turn) ?? rows?.at(-1))?.label };
    });
  }
}

function parseRow(line: string, place: string): Row {
  const cells = line.split("\t");
  if (cells.length !== 5 || cells.includes("")) throw new BenchError(`${place}: a row needs five cells, none empty`);
  const [library, kind, subject, word] = cells;
  const label = LABELS.find((each) => each === word);
  if (label === undefined) throw new BenchError(`${place}: "${word}" is not one of ${LABELS.join(", ")}`);
  return { library, kind, subject, label };
}
