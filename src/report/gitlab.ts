import { createHash } from "node:crypto";
import type { ConfirmedFinding, ConfirmResult } from "../confirm/batch/results.js";
import { verdictSentence } from "./confirmation-wording.js";
import { printable, printableJson } from "./escape.js";

const SEVERITIES = { error: "critical", warning: "major" } as const;

/**
 * A Code Quality report. GitLab compares it with the target branch's by fingerprint, and takes what is missing for
 * fixed, so it also has the findings that a baseline covers.
 */
export function formatGitlab({ findings, baseline }: ConfirmResult): string {
  const issues = [...findings, ...(baseline?.unchanged ?? [])].map((finding) => ({
    type: "issue",
    check_name: finding.rule,
    description: printable(descriptionOf(finding)),
    categories: ["Bug Risk"],
    severity: SEVERITIES[finding.level],
    fingerprint: fingerprintOf(finding),
    location: { path: finding.location.file, lines: { begin: finding.location.line ?? 1 } },
  }));
  return printableJson(issues);
}

function descriptionOf({ message, fix, confirmation }: ConfirmedFinding): string {
  return [message, ...(confirmation ? [verdictSentence(confirmation)] : []), fix].join(" ");
}

/** Under its old fingerprint, GitLab would not show that a known finding has a new place. */
function fingerprintOf({ fingerprint, baselineState, location }: ConfirmedFinding): string {
  if (baselineState !== "updated") return fingerprint;
  return createHash("sha256").update(`${fingerprint}\0${location.member}`).digest("hex").slice(0, fingerprint.length);
}
