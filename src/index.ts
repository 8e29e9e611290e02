import { RULES } from "../rules/index.js";
import { confirmFindings, type ConfirmResult, type ConfirmSettings, ensureConfirmable } from "./confirm/api.js";
import { withoutSettings } from "./confirm/batch/options.js";
import type { Focus } from "./explore/settings.js";
import type { CheckResult, RuleInfo } from "./lint/finding.js";
import { findFocus, type FocusOptions } from "./lint/focus.js";
import type { CheckOptions } from "./lint/options.js";
import { cachedCheck } from "./workspace/cached-check.js";
import { Workspace as WorkspaceWith } from "./workspace/workspace.js";

export * from "./annotate/api.js";
export { checkAnnotationName } from "./annotate/annotation-names.js";
export { type AnnotateOptions, type AnnotationPlan, planAnnotations, type SourceChange } from "./annotate/plan.js";
export { writeAnnotations } from "./annotate/write.js";
export type { Mover } from "./faults/atomicity/mover.js";
export * from "./config/api.js";
export * from "./confirm/api.js";
export * from "./gate/api.js";
export * from "./project/api.js";
export * from "./report/api.js";
export * from "./runtime.js";
export * from "./workspace/api.js";
export type { Problem } from "./classpath/problem.js";
export type { CheckResult, Finding, Flow, Level, Location, Note, Preset, RuleDocs, RuleInfo } from "./lint/finding.js";
export type { FocusOptions } from "./lint/focus.js";
export { infer } from "./lint/infer.js";
export type {
  ClassOrigin,
  Contradiction,
  InferredField,
  InferredMethod,
  InferResult,
  Protection,
} from "./lint/inferred.js";
export { type CheckOptions, type InferOptions, type InputOptions, type Progress } from "./lint/options.js";
export { type Diff, formatChanges, formatDiff } from "./report/inference/changes.js";
export { formatInferenceJson } from "./report/inference/json.js";
export {
  formatContradictions,
  formatInferenceSummary,
  formatInferenceText,
  type InferenceTextOptions,
} from "./report/inference/text.js";
export { formatJson } from "./report/json.js";
export { formatRule, formatRuleList } from "./report/rule-help.js";
export { formatSarif, type SarifOptions } from "./report/sarif/log.js";
export { formatSummary, formatText } from "./report/text.js";

/** Every rule, with its default level and its documentation. */
export const rules: readonly RuleInfo[] = RULES;

/**
 * Checks compiled classes. Input that cannot be read comes back in `problems`, beside the findings in the rest.
 * @throws UsageError if the options make no sense.
 */
export function check(options: CheckOptions): Promise<CheckResult> {
  return cachedCheck(options, RULES);
}

/** Analyses a program for `explore`: which fields cannot race, and which lines the findings name. */
export function focusFor(options: FocusOptions): Promise<Focus> {
  return findFocus(options, RULES);
}

export type ConfirmOptions = CheckOptions & ConfirmSettings;

/**
 * Checks compiled classes, and then tries to prove each finding on the VM.
 * @throws UsageError if the options make no sense, and VmError if there is no JDK that the VM can use.
 */
export async function confirm(options: ConfirmOptions): Promise<ConfirmResult> {
  await ensureConfirmable(options);
  return confirmFindings(await check(withoutSettings(options)), options);
}

/** Keeps a program in memory, for a caller that checks it again and again. It finds out by itself what has changed. */
export class Workspace extends WorkspaceWith {
  constructor() {
    super(RULES);
  }
}
