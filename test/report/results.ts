import type { CheckResult, Finding, Location, RuleInfo } from "../../src/lint/finding.js";

export const RULE: RuleInfo = {
  id: "data-race",
  preset: "recommended",
  level: "warning",
  cwe: [362],
  docs: {
    summary: "A shared field that no lock guards.",
    what: "Finds `races`\nin fields.\n\n- one\n- two",
    why: "Updates get lost. ".repeat(10),
    example: "class A {\n  int n;\n}\n",
    fix: "Lock it.",
    fixed: "class A {\n  final int n = 0;\n}\n",
  },
};

export const at = (line?: number, more: Partial<Location> = {}): Location => ({
  file: "src/a/Shop.java",
  line,
  class: "a.Shop",
  member: "Shop.stock()",
  ...more,
});

export const finding = (more: Partial<Finding> = {}): Finding => ({
  rule: "data-race",
  level: "warning",
  message: "stock is read without a lock.",
  evidence: "Shop has synchronized methods.",
  fix: "Hold this.",
  subject: "a.Shop.stock",
  fingerprint: "0123abcd",
  location: at(9, { snippet: "    return stock;", column: 12, endColumn: 17 }),
  label: "read here",
  related: [
    {
      location: at(14, { member: "Shop.sell()", snippet: "    stock--;", column: 5, endColumn: 10 }),
      message: "written here",
    },
  ],
  flows: [],
  ...more,
});

export const result = (findings: Finding[], more: Partial<CheckResult> = {}): CheckResult => ({
  findings,
  problems: [],
  rules: [RULE],
  classes: 2,
  ...more,
});
