import { check } from "../src/index.js";
import type { Finding, Location, Preset } from "../src/lint/finding.js";
import { BenchError } from "./bench-error.js";

/** Checks in this process. A check that left part of its input out would make any count wrong, so it fails. */
export async function findingsIn(paths: readonly string[], preset?: Preset): Promise<readonly Finding[]> {
  const { findings, problems } = await check({ paths, preset });
  const errors = problems.filter(({ severity }) => severity === "error");
  if (errors.length > 0) throw new BenchError(errors.map(({ file, message }) => `${file}: ${message}`).join("\n"));
  return findings;
}

/**
 * Those of a finding's locations (its own, the related ones and the steps of its flows) that lie in one member.
 * `member` is a field's name, or a method's name and `()`; findings do not tell overloads apart.
 */
export function locationsIn(finding: Finding, className: string, member: string): Location[] {
  const notes = [...finding.related, ...finding.flows.flatMap(({ steps }) => steps)];
  // Kotlin appends `$module` to the name of an internal method, and the source has no such suffix.
  const spellings = [`.${member}`, `.${member.replace(/(?<=.)\$\w+(?=\()/, "")}`];
  return [finding.location, ...notes.map(({ location }) => location)].filter(
    (location) => location.class === className && spellings.some((spelling) => location.member.endsWith(spelling)),
  );
}
