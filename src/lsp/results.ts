import type { Checked, Description, PlacedFinding, PlacedProblem } from "./jobs.js";
import type { Place } from "./snapshot.js";

export interface ShownFinding extends PlacedFinding {
  /** The latest check could not tell whether it still holds. */
  readonly isStale: boolean;
}

/** Why nothing could be checked. */
export interface Failure {
  readonly message: string;
  readonly place?: Place;
}

/** The best that is known of a project: the latest check, and what earlier ones said where it could not look. */
export class Results {
  findings: readonly ShownFinding[] = [];
  problems: readonly PlacedProblem[] = [];
  stale: ReadonlySet<string> = new Set();
  failure: Failure | undefined;
  readonly descriptions = new Map<string, Description>();

  /** `overtaken` are the files that were saved again during the check, so that its lines may not fit their text. */
  accept(checked: Checked, overtaken: ReadonlySet<string>): void {
    const stale = new Set(checked.stale);
    const touches = ({ files }: PlacedFinding, among: ReadonlySet<string>): boolean =>
      files.some((file) => among.has(file));
    const fresh = checked.findings.filter((each) => !touches(each, overtaken));
    const found = new Set(fresh.map(({ finding }) => finding.fingerprint));
    const kept = this.findings
      .filter((each) => !found.has(each.finding.fingerprint) && (touches(each, stale) || touches(each, overtaken)))
      .map((each) => (touches(each, stale) ? { ...each, isStale: true } : each));
    this.findings = [...fresh.map((each) => ({ ...each, isStale: false })), ...kept];
    this.problems = checked.problems;
    this.stale = stale;
    this.failure = undefined;
  }

  fail(failure: Failure): void {
    this.findings = this.findings.map((each) => ({ ...each, isStale: true }));
    this.failure = failure;
  }

  isStale(path: string): boolean {
    return this.failure !== undefined || this.stale.has(path);
  }
}
