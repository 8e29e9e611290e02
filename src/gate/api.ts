export { baselineFile, findBaseline, formatBaseline, parseBaseline, readBaseline } from "./baseline-file.js";
export type { Baseline, BaselineEntry, BaselinePlace } from "./baseline.js";
export { changedSince, reportRoot } from "./changed-files.js";
export {
  applyBaseline,
  type BaselineUpdate,
  fails,
  type GatedFinding,
  type GatedResult,
  isComplete,
  onlyInFiles,
  updateBaseline,
} from "./gate.js";
export type { GateOptions } from "./scope.js";
