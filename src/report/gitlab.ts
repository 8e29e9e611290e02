import { createHash } from "node:crypto";
import type { GatedFinding, GatedResult } from "../gate/gate.js";
import { printable, printableJson } from "./escape.js";

const SEVERITIES = { error: "critical", warning: "major" } as const;

/**
 * A Code Quality report. GitLab compares it with the target branch's by fingerprint, and takes what is missing for
 * fixed, so it also has the findings that a baseline covers.
 */
export function formatGitlab({ findings, baseline }: GatedResult): string {
  const issues = [...findings, ...(baseline?.unchanged ?? [])].map((finding) => ({
    type: "issue",
    check_name: finding.rule,
    description: printable(`${finding.message} ${finding.fix}`),
    categories: ["Bug Risk"],
    severity: SEVERITIES[finding.level],
    fingerprint: fingerprintOf(finding),
    location: { path: finding.location.file, lines: { begin: finding.location.line ?? 1 } },
  }));
  return printableJson(issues);
}

/** Under its old fingerprint, GitLab would not show that a known finding has a new place. */
function fingerprintOf({ fingerprint, baselineState, location }: GatedFinding): string {
  if (baselineState !== "updated") return fingerprint;
  return createHash("sha256").update(`${fingerprint}\0${location.member}`).digest("hex").slice(0, fingerprint.length);
}
