import { indexBy } from "../program/group-by.js";
import { binaryName } from "../program/names.js";
import { gatherFacts } from "./facts.js";
import type { CheckResult } from "./finding.js";
import { toFindings } from "./findings.js";
import { type CheckOptions, UsageError } from "./options.js";
import type { Report, Rule } from "./rule-api.js";

export async function check(
  options: CheckOptions,
  allRules: readonly Rule[],
  gather = gatherFacts,
): Promise<CheckResult> {
  const rules = enabledRules(options, allRules);
  const { problems, locator, facts } = await gather(options, false);
  const { program } = facts;
  const reports: { rule: Rule; report: Report }[] = [];
  rules.forEach((rule, done) => {
    options.onProgress?.({ phase: "running rules", done, total: rules.length });
    rule.check({ ...facts, isStrict: options.preset === "strict", report: (report) => reports.push({ rule, report }) });
  });
  const findings = toFindings(mostSpecific(reports), program, locator);
  return {
    findings,
    problems: problems.list(),
    rules: rules.map(({ id, preset, level, cwe, docs }) => ({ id, preset, level, cwe, docs })),
    classes: program.hierarchy.inputs.length,
    classNames: program.hierarchy.inputs.map(binaryName).sort(),
  };
}

function enabledRules({ preset = "recommended", rules: levels = {} }: CheckOptions, rules: readonly Rule[]): Rule[] {
  if (preset !== "recommended" && preset !== "strict") throw new UsageError(`there is no preset "${String(preset)}"`);
  for (const [id, level] of Object.entries(levels)) {
    if (!rules.some((rule) => rule.id === id)) throw new UsageError(`there is no rule "${id}"`);
    if (!["off", "warning", "error"].includes(level)) throw new UsageError(`"${level}" is no level for the rule ${id}`);
  }
  return rules.flatMap((rule) => {
    const level = levels[rule.id] ?? (preset === "strict" || rule.preset === "recommended" ? rule.level : "off");
    return level === "off" ? [] : { ...rule, level };
  });
}

function mostSpecific<Entry extends { rule: Rule; report: Report }>(entries: readonly Entry[]): Entry[] {
  const bySubject = indexBy(
    entries.flatMap((entry) =>
      [entry.report.subject, ...(entry.report.covers ?? [])].map((subject) => ({ subject, entry })),
    ),
    ({ subject }) => subject,
  );
  const silences = (winner: Entry, { rule, report }: Entry): boolean => {
    if (report.precedence === "first" || winner.report.precedence === "last" || winner.rule === rule) return false;
    if (winner.report.precedence === "first" && winner.rule.yieldsTo?.includes(rule.id)) return true;
    return report.precedence === "last" || rule.yieldsTo?.includes(winner.rule.id) === true;
  };
  return entries.filter((entry) => !bySubject.get(entry.report.subject)!.some((other) => silences(other.entry, entry)));
}
