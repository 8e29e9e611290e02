import { check } from "../lint/check.js";
import type { CheckResult } from "../lint/finding.js";
import { infer } from "../lint/infer.js";
import type { InferResult } from "../lint/inferred.js";
import type { CheckOptions, InferOptions } from "../lint/options.js";
import type { Rule } from "../lint/rule-api.js";
import { LiveProgram, type WorkspaceStatistics } from "./live-program.js";

/** Keeps a program in memory between calls, and finds out by itself what has changed. */
export class Workspace {
  statistics: WorkspaceStatistics = { kept: 0, computed: 0 };
  private live: { readonly program: LiveProgram; readonly premises: string } | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly rules: readonly Rule[]) {}

  /** Gives what `check` gives. */
  check(options: CheckOptions): Promise<CheckResult> {
    return this.inTurn(options, ({ gather }) => check(options, this.rules, gather));
  }

  /** Gives what `infer` gives. */
  infer(options: InferOptions): Promise<InferResult> {
    return this.inTurn(options, ({ gather }) => infer(options, gather));
  }

  /** Runs share their facts, so they go one after the other. */
  private inTurn<Result>(options: InferOptions, run: (program: LiveProgram) => Promise<Result>): Promise<Result> {
    const result = this.queue.then(async () => {
      const premises = JSON.stringify([options.models ?? {}, options.ignoreAnnotations ?? false]);
      const program = this.live?.premises === premises ? this.live.program : new LiveProgram();
      // A run that throws leaves facts half made.
      this.live = undefined;
      const outcome = await run(program);
      this.statistics = program.sweep();
      if (!program.isBroken) this.live = { program, premises };
      return outcome;
    });
    this.queue = result.catch(() => undefined);
    return result;
  }
}
