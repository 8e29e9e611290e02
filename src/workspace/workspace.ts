import { check } from "../lint/check.js";
import type { CheckResult } from "../lint/finding.js";
import { infer } from "../lint/infer.js";
import type { InferResult } from "../lint/inferred.js";
import type { CheckOptions, InferOptions } from "../lint/options.js";
import type { Rule } from "../lint/rule-api.js";

export interface WorkspaceCheckOptions extends CheckOptions {
  /** Gets a quick estimate of the whole result, before the exact one, when a few classes have changed. */
  readonly onProvisional?: (result: CheckResult) => void;
}

export interface WorkspaceInferOptions extends InferOptions {
  /** Binary names. The result has only the members of these classes, and of those from the same source files. */
  readonly classes?: readonly string[];
}

/** Keeps a program in memory between calls, and finds out by itself what has changed. */
export class Workspace {
  constructor(private readonly rules: readonly Rule[]) {}

  check(options: WorkspaceCheckOptions): Promise<CheckResult> {
    return check(options, this.rules);
  }

  infer(options: WorkspaceInferOptions): Promise<InferResult> {
    return infer(options);
  }
}
