import type { Analysis } from "../../analysis/analysis.js";
import type { Callers } from "./callers.js";
import type { Changes } from "./changes.js";
import type { Referents } from "./referents.js";
import type { Signals } from "./signals.js";
import type { Waiters } from "./waiters.js";

/** Who waits for what, and who changes it: all that the judges of waits and notifications go by. */
export interface WaitFacts {
  readonly analysis: Analysis;
  readonly signals: Signals;
  readonly waiters: Waiters;
  readonly changes: Changes;
  readonly referents: Referents;
  readonly callers: Callers;
}
