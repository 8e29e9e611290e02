import type { Checked, Confirmed, Description, PlacedFinding, PlacedProblem } from "./jobs/jobs.js";
import type { Place } from "./snapshot.js";

export interface ShownFinding extends PlacedFinding {
  /** The latest check could not tell whether it still holds. */
  readonly isStale: boolean;
  readonly confirmed?: Confirmed;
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
    const confirmed = this.findings.filter((each) => each.confirmed !== undefined);
    const earlier = (now: PlacedFinding): Confirmed | undefined => confirmed.find((old) => isSame(old, now))?.confirmed;
    this.findings = [...fresh.map((each) => ({ ...each, isStale: false, confirmed: earlier(each) })), ...kept];
    this.problems = checked.problems;
    this.stale = stale;
    this.failure = undefined;
  }

  /** False if the finding is gone, or its code has changed since `tried` was shown. */
  confirm(tried: PlacedFinding, confirmed: Confirmed): boolean {
    this.findings = this.findings.map((each) => (isSame(each, tried) ? { ...each, confirmed } : each));
    return this.findings.some((each) => each.confirmed === confirmed);
  }

  fail(failure: Failure): void {
    this.findings = this.findings.map((each) => ({ ...each, isStale: true }));
    this.failure = failure;
  }

  isStale(path: string): boolean {
    return this.failure !== undefined || this.stale.has(path);
  }
}

/** One finding, in files that have not changed. */
function isSame(one: PlacedFinding, other: PlacedFinding): boolean {
  const textsOf = (placed: PlacedFinding): string =>
    [placed, ...placed.related].map(({ place }) => place.source.text).join("\0");
  return one.finding.fingerprint === other.finding.fingerprint && textsOf(one) === textsOf(other);
}
