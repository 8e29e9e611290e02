import { availableParallelism } from "node:os";
import type { SearchResult } from "./results.js";
import { search, type SearchControl } from "./search.js";
import { executionOf, withMuteVm } from "./session.js";
import type { ProgramSettings, SearchSettings } from "./settings.js";
import { Workers } from "./workers.js";

export interface ExploreOptions extends ProgramSettings, SearchSettings, Omit<SearchControl, "remote"> {
  /** How many threads search. The result does not depend on it. The default is the number of cores. */
  readonly jobs?: number;
}

/** Searches the schedules of a program. @throws VmError */
export function explore({
  jobs = availableParallelism(),
  signal,
  onProgress,
  ...settings
}: ExploreOptions): Promise<SearchResult> {
  return withMuteVm(settings, async (vm) => {
    const execution = executionOf(vm, settings, settings.focus);
    return search(execution, settings, { signal, onProgress, remote: new Workers(settings, jobs) });
  });
}
