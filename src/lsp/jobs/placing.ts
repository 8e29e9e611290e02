import { resolve } from "node:path";
import type { CheckResult, Finding, Location, PreparedInputs, Problem } from "../../index.js";
import type { PlacedFinding, PlacedProblem } from "./jobs.js";
import { canonical, encodingOf, type Place, placeAt, readSnapshot, type Snapshot } from "../snapshot.js";

/** Ties what a check says to the text of the sources as it is now, just after they were compiled. */
export class Placer {
  private readonly snapshots = new Map<string, Snapshot | undefined>();

  constructor(private readonly prepared: Pick<PreparedInputs, "base" | "options">) {}

  /** A finding whose source is not on disk has nowhere to be shown, and comes back as a problem. */
  place({ findings, rules, problems }: CheckResult): { findings: PlacedFinding[]; problems: PlacedProblem[] } {
    const placed = findings.flatMap((finding) => this.finding(finding, rules) ?? []);
    const homeless = findings
      .filter(({ location }) => this.read(location.file) === undefined)
      .map(({ location, rule, message }): Problem => {
        return { severity: "warning", file: location.file, message: `no source to show ${rule} in: ${message}` };
      });
    return { findings: placed, problems: [...problems.map((problem) => this.problem(problem)), ...homeless] };
  }

  private finding(finding: Finding, rules: CheckResult["rules"]): PlacedFinding | undefined {
    const place = this.at(finding.location);
    const notes = [finding, ...finding.related, ...finding.flows.flatMap(({ steps }) => steps)];
    return (
      place && {
        finding,
        rule: rules.find(({ id }) => id === finding.rule),
        place,
        related: finding.related.flatMap(({ location, message }) => {
          const place = this.at(location);
          return place ? { place, message: message ? `${location.member} ${message}` : location.member } : [];
        }),
        files: [...new Set(notes.flatMap(({ location }) => this.read(location.file)?.path ?? []))],
      }
    );
  }

  private problem(problem: Problem): PlacedProblem {
    const [, file, line] = /^(.+):(\d+)$/s.exec(problem.file) ?? [];
    const source = file === undefined ? undefined : this.read(file);
    return source ? { ...problem, place: placeAt(source, Number(line)) } : problem;
  }

  at({ file, line, column, endColumn }: Location): Place | undefined {
    const source = this.read(file);
    return source && placeAt(source, line, column, endColumn);
  }

  private read(file: string): Snapshot | undefined {
    if (!this.snapshots.has(file)) {
      const { base, options } = this.prepared;
      // A source outside the repository is named by its package's path.
      const paths = [base, ...(options.sourcepath ?? [])].map((folder) => canonical(resolve(folder, file)));
      this.snapshots.set(file, paths.map((path) => readSnapshot(path, encodingOf(path, options))).find(Boolean));
    }
    return this.snapshots.get(file);
  }
}
