// The part of the public API that runs programs. src/index.ts exports all of it; by itself it loads no analysis.
export { replay } from "./confirm/proof/api.js";
export * from "./explore/api.js";
export type { ObservedField, ObservedGuards } from "./inference/observed.js";
export { formatObservedGuards, readObservedGuards } from "./lint/observed-file.js";
export { closest, unknownWord } from "./lint/spelling.js";
export { UsageError } from "./lint/options.js";
export { formatExplorationJson } from "./report/exploration/json.js";
export { type ExplorationTextOptions, formatExplorationText } from "./report/exploration/text.js";
export { formatOutcome } from "./report/outcome.js";
export { formatProblem, type TextOptions } from "./report/text.js";
export { version } from "./report/tool.js";
export * from "./vm/api.js";
