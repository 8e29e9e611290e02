import { Field, type Method } from "../program/declarations.js";
import { binaryName } from "../program/names.js";
import type { Program } from "../program/program.js";
import type { Finding, Location, Note, RuleInfo } from "./finding.js";
import { Fingerprints } from "./fingerprints.js";
import type { Locator } from "./place.js";
import type { Report } from "./rule-api.js";
import type { Remark } from "./story.js";

/** A rule's report, and what suppressions leave of it. */
export interface Judged {
  readonly rule: RuleInfo;
  readonly report: Report;
  readonly left: Report | undefined;
}

/**
 * Turns what rules report into findings, in an order and with fingerprints that only the code decides. These come from
 * the reports as they were made, so that a new suppression changes no other finding's.
 */
export function toFindings(reports: readonly Judged[], program: Program, locator: Locator): Finding[] {
  const note = ({ at, word, message }: Remark): Note => ({ location: locator.locate(at, word), message });
  const fingerprints = new Fingerprints();
  return reports
    .map(({ rule, report, left }) => ({
      rule: rule.id,
      level: rule.level,
      whole: report,
      report: left,
      location: locator.locate(report.primary.at),
      subject: subjectName(program, report.subject),
    }))
    .sort(inReportOrder)
    .flatMap(({ rule, level, whole, report, subject }): Finding | [] => {
      // Compilers number anonymous classes by position, which an edit elsewhere changes.
      const overload = whole.subject instanceof Field ? "" : program.names.host(whole.subject).descriptor;
      const parts = whole.identity === undefined ? [subject, overload] : [whole.identity];
      const key = [rule, parts[0].replace(/\$\d+/g, "$$"), ...parts.slice(1), whole.aspect ?? ""].join("\0");
      const fingerprint = fingerprints.next(key);
      if (report === undefined) return [];
      const primary = note(report.primary);
      return {
        rule,
        level,
        message: report.message,
        ...(report.evidence !== undefined && { evidence: report.evidence }),
        fix: report.fix,
        subject: subjectName(program, report.subject),
        fingerprint,
        location: primary.location,
        label: primary.message,
        related: withoutRepeats(primary, (report.related ?? []).map(note)),
        flows: (report.threads ?? []).map(({ title, steps }) => ({ title, steps: steps.map(note) })),
        ...(report.cycle && {
          cycle: report.cycle.map(({ holds, takes, at }) => ({ holds, takes, location: locator.locate(at) })),
        }),
      };
    });
}

type Sortable = Pick<Finding, "location" | "rule" | "subject">;

export function inReportOrder(a: Sortable, b: Sortable): number {
  return byLocation(a.location, b.location) || compare(a.rule, b.rule) || compare(a.subject, b.subject);
}

function subjectName({ names }: Program, subject: Field | Method): string {
  const member = subject instanceof Field ? subject : names.host(subject);
  return `${binaryName(member.owner)}.${member.name}`;
}

/** One note for each line, though the other side may be the very line of the finding. */
function withoutRepeats(primary: Note, related: readonly Note[]): Note[] {
  const keyOf = ({ location }: Note): string => `${location.file}\0${location.line}\0${location.member}`;
  const seen = new Set([keyOf(primary)]);
  return related.filter((note, index) => {
    const isNew = !seen.has(keyOf(note));
    seen.add(keyOf(note));
    return isNew || (index === 0 && note.message !== primary.message);
  });
}

function byLocation(a: Location, b: Location): number {
  return compare(a.file, b.file) || (a.line ?? 0) - (b.line ?? 0);
}

function compare(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
