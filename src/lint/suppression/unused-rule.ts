import type { RuleInfo } from "../finding.js";

/** It has a level and a page as a rule does, but no `check`: it judges what the other rules leave. */
export const UNUSED_SUPPRESSION: RuleInfo = {
  id: "unused-suppression",
  preset: "none",
  level: "warning",
  cwe: [],
  docs: {
    summary: "A suppression suppresses nothing, or names no rule",
    what: `Reports each \`interlint-disable\` comment and each \`"interlint"\` entry of a \`@SuppressWarnings\` that silenced no
finding in this run. It passes over rules that are off, and the names of other tools' checks, which those tools may need.
\`--report-unused-suppressions\` turns it on.`,
    why: "A suppression that outlives its finding will hide the next fault at that place.",
    example: `class Counter {
  private int count;

  // interlint-disable-next-line unguarded-access -- only for display
  public synchronized int count() { return count; }
}`,
    fix: "Remove it, or correct the rule's name.",
    fixed: `class Counter {
  private int count;

  public synchronized int count() { return count; }
}`,
  },
};
