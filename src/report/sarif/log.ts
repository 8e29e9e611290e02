import { gzipSync } from "node:zlib";
import type * as Sarif from "sarif";
import type { Problem } from "../../classpath/problem.js";
import { type ConfirmedFinding, type ConfirmResult, isConfirmed } from "../../confirm/batch/results.js";
import type { RuleInfo } from "../../lint/finding.js";
import { printableJson } from "../escape.js";
import { formatRule, ruleMarkdown } from "../rule-help.js";
import { toNotification, toResult } from "./result.js";
import { withVerdict } from "./verdict.js";
import { version } from "../tool.js";
import { count } from "../wording.js";

export interface SarifOptions {
  /** Told of whatever is left out to stay within GitHub's limits. The log's notifications say the same. */
  readonly onWarning?: (message: string) => void;
}

/** GitHub code scanning rejects a whole upload that passes any of these. */
const GITHUB_LIMITS = {
  results: 25_000,
  gzippedBytes: 10_000_000,
  locationsPerResult: 1000,
  flowStepsPerResult: 10_000,
  tagsPerRule: 20,
  descriptionLength: 1024,
} as const;
/** So that problems cannot crowd the findings out. */
const MOST_PROBLEMS = 1000;
/** How far below the size limit each further attempt aims. */
const SIZE_MARGIN = 0.95;

/** A SARIF 2.1.0 log that GitHub code scanning accepts. */
export function formatSarif(result: ConfirmResult, options: SarifOptions = {}): string {
  const total = result.findings.length + (result.baseline?.unchanged.length ?? 0);
  return withinGithubLimits(total, (room) => toLog(result, room), options);
}

/** The text of the fullest log that fits. `logWith` makes one that has at most `room` of the `total` results. */
export function withinGithubLimits(
  total: number,
  logWith: (room: number) => { log: Sarif.Log; warnings: string[] },
  { onWarning }: SarifOptions,
): string {
  for (let room: number = GITHUB_LIMITS.results; ;) {
    const { log, warnings } = logWith(room);
    const text = printableJson(log);
    const size = Buffer.byteLength(text) < GITHUB_LIMITS.gzippedBytes / 2 ? 0 : gzipSync(text).length;
    if (size <= GITHUB_LIMITS.gzippedBytes || room === 0) {
      for (const warning of warnings) onWarning?.(warning);
      return text;
    }
    room = Math.floor((Math.min(room, total) * SIZE_MARGIN * GITHUB_LIMITS.gzippedBytes) / size);
  }
}

/**
 * GitHub reads no `baselineState`: it closes the alert of a result that is missing, and opens one for a result that is
 * `absent`. So the findings that a baseline covers are listed, and its fixed entries are not.
 */
export function toLog(
  result: ConfirmResult,
  room: number = GITHUB_LIMITS.results,
): { log: Sarif.Log; warnings: string[] } {
  const { findings, problems, rules, baseline: { unchanged } = { unchanged: [] } } = result;
  const keep = (some: readonly ConfirmedFinding[], most: number): readonly ConfirmedFinding[] =>
    keepErrorsFirst(some, Math.max(0, most), (finding) => finding.level === "error" || isConfirmed(finding));
  const kept = [...keep(findings, room), ...keep(unchanged, room - findings.length)];
  const trimmed = kept.map(withinLocationLimits);
  const keptProblems = keepErrorsFirst(problems, MOST_PROBLEMS, isError);
  const limit = room < GITHUB_LIMITS.results ? "10 MB gzipped" : count(GITHUB_LIMITS.results, "result");
  const warnings = [
    leftOut(
      findings.length + unchanged.length - kept.length,
      "finding",
      `GitHub accepts at most ${limit}, and errors are kept first`,
    ),
    leftOut(
      trimmed.filter((finding, index) => finding !== kept[index]).length,
      "finding",
      `GitHub accepts at most ${count(GITHUB_LIMITS.locationsPerResult, "location")} and ` +
        `${count(GITHUB_LIMITS.flowStepsPerResult, "code flow step")} for each`,
      "some locations of ",
    ),
    leftOut(problems.length - keptProblems.length, "problem", `it lists at most ${count(MOST_PROBLEMS, "problem")}`),
  ].flat();
  const notices = warnings.map((message): Problem => ({ severity: "warning", file: "", message }));
  const ruleIds = rules.map(({ id }) => id);
  const run: Sarif.Run = {
    tool: { driver: { name: "Interlint", version, semanticVersion: version, rules: rules.map(toDescriptor) } },
    invocations: [
      {
        executionSuccessful: !problems.some(isError),
        toolExecutionNotifications: [...keptProblems, ...notices].map(toNotification),
      },
    ],
    columnKind: "utf16CodeUnits",
    results: trimmed.map((finding) =>
      withVerdict(toResult(finding, ruleIds.indexOf(finding.rule)), finding.confirmation),
    ),
    properties: result.shard && { shard: result.shard },
  };
  return { log: { $schema: "https://json.schemastore.org/sarif-2.1.0.json", version: "2.1.0", runs: [run] }, warnings };
}

function leftOut(amount: number, noun: string, reason: string, part = ""): string[] {
  if (amount === 0) return [];
  return [`the SARIF report leaves out ${part}${count(amount, noun)}: ${reason}; --format json has everything`];
}

function isError({ severity }: Problem): boolean {
  return severity === "error";
}

/** At most `room` items, in their own order. */
function keepErrorsFirst<T>(items: readonly T[], room: number, isErrorItem: (item: T) => boolean): readonly T[] {
  let errors = Math.min(room, items.filter(isErrorItem).length);
  let others = room - errors;
  return items.filter((item) => (isErrorItem(item) ? errors-- : others--) > 0);
}

/** Returns `finding` itself if nothing has to go. */
function withinLocationLimits(finding: ConfirmedFinding): ConfirmedFinding {
  const { locationsPerResult, flowStepsPerResult } = GITHUB_LIMITS;
  const steps = finding.flows.reduce((sum, flow) => sum + flow.steps.length, 0);
  if (finding.related.length < locationsPerResult && steps <= flowStepsPerResult) return finding;
  const related = finding.related.slice(0, locationsPerResult - 1);
  if (steps <= flowStepsPerResult) return { ...finding, related };
  const flows = finding.flows.slice(0, flowStepsPerResult);
  const share = Math.floor(flowStepsPerResult / flows.length);
  // A flow ends at the access, so its last steps matter most.
  return { ...finding, related, flows: flows.map((flow) => ({ ...flow, steps: flow.steps.slice(-share) })) };
}

function toDescriptor(rule: RuleInfo): Sarif.ReportingDescriptor {
  const { id, level, cwe, docs } = rule;
  const tags = new Set(["concurrency", "reliability", ...cwe.map((number) => `external/cwe/cwe-${number}`)]);
  const [firstParagraph] = docs.what.trim().split("\n\n");
  return {
    id,
    name: id.replace(/(?:^|-)(.)/g, (_, letter: string) => letter.toUpperCase()),
    shortDescription: { text: docs.summary },
    fullDescription: { text: firstParagraph.replace(/\s+/g, " ").slice(0, GITHUB_LIMITS.descriptionLength) },
    help: { text: formatRule(rule), markdown: ruleMarkdown(rule) },
    defaultConfiguration: { level },
    properties: { tags: [...tags].slice(0, GITHUB_LIMITS.tagsPerRule), "problem.severity": level },
  };
}
