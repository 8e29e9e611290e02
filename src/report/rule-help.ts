import type { RuleInfo } from "../lint/finding.js";

const WIDTH = 100;

interface Section {
  readonly title: string;
  readonly prose?: string;
  readonly code?: string;
}

/** What `interlint explain <rule>` prints. */
export function formatRule(rule: RuleInfo): string {
  const body = helpSections(rule).flatMap(({ title, prose, code }) =>
    prose === rule.docs.summary && !code
      ? []
      : [title, ...(prose ? [indent(wrap(prose.trim()), "  ")] : []), ...(code ? [indent(code.trim(), "    ")] : [])],
  );
  return `${[`${rule.id}: ${rule.docs.summary}`, facts(rule, (id) => `CWE-${id}`), ...body].join("\n\n")}\n`;
}

/** What `interlint explain` prints: a line for each rule. */
export function formatRuleList(rules: readonly RuleInfo[]): string {
  const rows = [
    ["RULE", "PRESET", "LEVEL", "FINDS"],
    ...rules.map(({ id, preset, level, docs }) => [id, preset, level, docs.summary]),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const lines = rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column])).join("  "));
  return lines.map((line) => `${line.trimEnd()}\n`).join("");
}

/** A rule's page, with its id as a second-level heading. */
export function ruleMarkdown(rule: RuleInfo): string {
  const link = (id: number): string => `[CWE-${id}](https://cwe.mitre.org/data/definitions/${id}.html)`;
  const body = helpSections(rule).flatMap(({ title, prose, code }) => [
    `### ${title}`,
    ...(prose ? [prose.trim()] : []),
    ...(code ? [`\`\`\`java\n${code.trim()}\n\`\`\``] : []),
  ]);
  return `${[`## ${rule.id}`, rule.docs.summary, facts(rule, link), ...body].join("\n\n")}\n`;
}

export function helpSections({ docs }: RuleInfo): Section[] {
  return [
    { title: "What it finds", prose: docs.what },
    { title: "Why it matters", prose: docs.why },
    { title: "Example", code: docs.example },
    { title: "How to fix it", prose: docs.fix, code: docs.fixed },
  ].filter(({ prose, code }) => prose || code);
}

function facts({ preset, level, cwe }: RuleInfo, weakness: (id: number) => string): string {
  return `Preset: ${preset}. Level: ${level}.${cwe.length > 0 ? ` ${cwe.map(weakness).join(", ")}.` : ""}`;
}

/** Refills each paragraph and list item, since Markdown's own line breaks are arbitrary. */
function wrap(prose: string): string {
  const joined = prose.replace(/(?<!\n)\n(?!\n|\s*[-*|] |\s*\d+\. ) */g, " ");
  return joined.replace(new RegExp(`(?=.{${WIDTH - 1}})(.{1,${WIDTH - 2}}) `, "g"), "$1\n");
}

function indent(text: string, margin: string): string {
  return text.replace(/^(?=.)/gm, margin);
}
