// A worker thread of a search: it runs its lanes round after round, until it is terminated.
import { parentPort, workerData } from "node:worker_threads";
import { DEFAULT_BUDGET, prepare, runRound } from "./search/search.js";
import { executionOf, withMuteVm } from "./session.js";
import type { WorkerMessage, WorkerTask } from "./workers.js";

const { settings, lanes } = workerData as WorkerTask;

await withMuteVm(settings, (vm) => {
  const all = prepare(executionOf(vm, settings, settings.focus), settings);
  const own = new Set(lanes);
  for (let round = 0; own.size > 0; round++) {
    for (const lane of own) {
      const report = runRound(all[lane], round, settings.budget ?? DEFAULT_BUDGET);
      parentPort?.postMessage({ lane, report } satisfies WorkerMessage);
      if (report.isOver || report.failure || report.fault) own.delete(lane);
    }
  }
});
