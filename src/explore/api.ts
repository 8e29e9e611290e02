import type { Exploration } from "./exploration.js";
import type { ExploreOptions } from "./explore.js";

export type { Exploration, LocatedFailure, Replay, RunReport } from "./exploration.js";
export type { ExploreOptions } from "./explore.js";
export type { ReplayOptions } from "./replay.js";
export type { Coverage } from "./results.js";
export { type DetectorName, DETECTORS, type Focus, STRATEGIES, type StrategyName } from "./settings.js";
export type { StepKind, Trace, TraceStep } from "./trace/trace.js";
export { formatWitness, holdsOtherThanWitness, readWitness } from "./witness/file.js";
export type { Witness } from "./witness/witness.js";

/**
 * Searches the schedules of a Java program or a JUnit test.
 * @throws VmError if the program cannot be started.
 */
export async function explore(options: ExploreOptions): Promise<Exploration> {
  return (await import("./explore.js")).explore(options);
}
