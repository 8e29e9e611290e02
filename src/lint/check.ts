import { indexBy } from "../program/group-by.js";
import { binaryName } from "../program/names.js";
import { gatherFacts } from "./facts.js";
import type { CheckResult } from "./finding.js";
import { inReportOrder, toFindings } from "./findings.js";
import { allRules, enabledRules } from "./levels.js";
import { warnOfModels } from "./model-faults.js";
import type { CheckOptions } from "./options.js";
import { memberAt } from "./place.js";
import { type Entry, Reports } from "./reports.js";
import type { Report, Rule } from "./rule-api.js";
import { scopeOf } from "./scope.js";
import { Suppressions } from "./suppression/suppressions.js";
import { faultsIn, unusedSuppressions } from "./suppression/unused.js";
import { UNUSED_SUPPRESSION } from "./suppression/unused-rule.js";

export async function check(
  options: CheckOptions,
  builtIn: readonly Rule[],
  gather = gatherFacts,
): Promise<CheckResult> {
  const known = allRules(builtIn, options.plugins);
  const rules = enabledRules(options, known);
  const { problems, sources, locator, facts } = await gather(options, false);
  const { program } = facts;
  const { inputs } = program.hierarchy;
  const { skippedPlugins = [] } = options;
  warnOfModels(program, problems);
  for (const plugin of skippedPlugins)
    problems.warning(plugin, "this plugin was not loaded, as running the project's code has not been allowed");
  const isInScope = await scopeOf(options, sources);
  if (inputs.length > 0 && !inputs.some(isInScope))
    problems.error(options.paths.toSorted()[0], "the includes and excludes leave no class to report on");

  const reports = new Reports({ ...facts, isStrict: options.preset === "strict" }, problems);
  const running = rules.filter((rule) => rule.check !== undefined);
  const entries = running.flatMap((rule, done) => {
    options.onProgress?.({ phase: "running rules", done, total: running.length });
    return reports.of(rule);
  });

  // Excludes come before yielding, so that excluded code silences nothing elsewhere. Suppressions come after it, so
  // that a suppressed finding does not come back under another rule.
  const included = entries.flatMap((entry) => {
    const report = reports.without(entry, ([at]) => !isInScope(memberAt(at).owner));
    return report ? { ...entry, report } : [];
  });
  const suppressions = new Suppressions(program, sources, locator);
  const unsuppressed = (entry: Entry): Report | undefined =>
    reports.without(entry, (places) => suppressions.silences(entry.rule.id, places));
  const judged = mostSpecific(included).map((entry) => ({ ...entry, left: unsuppressed(entry) }));
  const findings = toFindings(judged, program, locator);

  const unusedRule = rules.find(({ id }) => id === UNUSED_SUPPRESSION.id);
  if (unusedRule) for (const type of inputs.filter(isInScope)) suppressions.sourceOf(type);
  const files = suppressions.read.filter(({ type }) => type.isInput && isInScope(type));
  const names = {
    known: known.map(({ id }) => id),
    ran: new Set(running.map(({ id }) => id).filter((id) => !reports.failed.has(id))),
    isPartial: skippedPlugins.length + reports.failed.size > 0,
  };
  const unused = unusedRule ? unusedSuppressions(files, suppressions.used, names, unusedRule.level, program) : [];
  for (const file of unusedRule ? [] : files) {
    for (const [{ at }, fault] of faultsIn(file, names))
      problems.warning(`${file.path}:${at.line}`, `this suppression has no effect: ${fault}`);
  }
  return {
    findings: [...findings, ...unused].sort(inReportOrder),
    problems: problems.list(),
    rules: rules.map(({ id, preset, level, cwe, docs }) => ({ id, preset, level, cwe, docs })),
    classes: inputs.length,
    classNames: inputs.map(binaryName).sort(),
    suppressed: judged.filter(({ left }) => left === undefined).length,
  };
}

function mostSpecific(entries: readonly Entry[]): Entry[] {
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
