import { createHash } from "node:crypto";
import { Field, type Method } from "../program/declarations.js";
import { binaryName } from "../program/names.js";
import type { Program } from "../program/program.js";
import type { Finding, Location, Note, RuleInfo } from "./finding.js";
import type { Locator } from "./place.js";
import type { Report } from "./rule-api.js";
import type { Remark } from "./story.js";

/** Turns what rules report into findings, in an order and with fingerprints that only the code decides. */
export function toFindings(
  reports: readonly { rule: RuleInfo; report: Report }[],
  program: Program,
  locator: Locator,
): Finding[] {
  const note = ({ at, word, message }: Remark): Note => ({ location: locator.locate(at, word), message });
  const seen = new Map<string, number>();
  return reports
    .map(({ rule, report }) => ({
      rule,
      report,
      primary: note(report.primary),
      subject: subjectName(program, report.subject),
    }))
    .sort(
      (a, b) =>
        byLocation(a.primary.location, b.primary.location) ||
        compare(a.rule.id, b.rule.id) ||
        compare(a.subject, b.subject),
    )
    .map(({ rule, report, primary, subject }): Finding => {
      // Compilers number anonymous classes by position, which an edit elsewhere changes.
      const overload = report.subject instanceof Field ? "" : program.names.host(report.subject).descriptor;
      const parts = report.identity === undefined ? [subject, overload] : [report.identity];
      const key = [rule.id, parts[0].replace(/\$\d+/g, "$$"), ...parts.slice(1), report.aspect ?? ""].join("\0");
      const twins = seen.get(key) ?? 0;
      seen.set(key, twins + 1);
      return {
        rule: rule.id,
        level: rule.level,
        message: report.message,
        ...(report.evidence !== undefined && { evidence: report.evidence }),
        fix: report.fix,
        subject,
        fingerprint: createHash("sha256").update(`${key}\0${twins}`).digest("hex").slice(0, 32),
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
