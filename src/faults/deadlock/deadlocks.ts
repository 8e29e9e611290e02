import type { Analysis } from "../../analysis/analysis.js";
import { memo } from "../../program/memo.js";
import type { Inference } from "../races/inference.js";
import { Acquisitions } from "./acquisitions.js";
import { Callees } from "./callees.js";
import { type AwaitedTask, type InitCycle, InitCycles } from "./init-cycles.js";
import { Likelihood } from "./likelihood.js";
import { type LockCycle, LockCycles } from "./lock-cycles.js";
import { LockNames } from "./lock-names.js";
import { Nestings } from "./nestings.js";

export type { Acquisition as Taking } from "./acquisitions.js";
export type { AwaitedTask, InitCycle } from "./init-cycles.js";
export type { Need } from "./initialisers.js";
export type { Arrival, LockCycle } from "./lock-cycles.js";
export { innermost, type Nesting } from "./nestings.js";

/** Facts about threads that wait for each other in a circle. */
export class Deadlocks {
  constructor(
    private readonly analysis: Analysis,
    private readonly inference: Inference,
  ) {}

  initCycles(isStrict: boolean): InitCycle[] {
    return this.initialisations(isStrict).all();
  }

  awaitedInInitialisers(): AwaitedTask[] {
    return this.initialisations(false).awaitedTasks();
  }

  lockCycles(isStrict: boolean): readonly LockCycle[] {
    return this.cycleFinder(isStrict)();
  }

  private readonly initialisations = memo((isStrict: boolean) => new InitCycles(this.analysis, isStrict));

  private readonly cycleFinder = memo((isStrict: boolean) => {
    const { analysis } = this;
    const names = new LockNames(analysis);
    const callees = new Callees(analysis);
    const acquisitions = new Acquisitions(analysis, callees, names, isStrict);
    const nestings = new Nestings(analysis, callees, acquisitions, names);
    const likelihood = new Likelihood(analysis, this.inference.intent, isStrict);
    return memo<void, readonly LockCycle[]>(() =>
      new LockCycles(analysis, acquisitions, names, likelihood, isStrict).among(nestings.all()),
    );
  });
}
