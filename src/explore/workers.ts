import { existsSync } from "node:fs";
import { Worker } from "node:worker_threads";
import type { LaneReport } from "./search/lanes.js";
import type { RemoteLanes } from "./search/search.js";
import type { ProgramSettings, SearchSettings } from "./settings.js";

/** The bundle has it beside this code. Without a bundle there are no workers. */
const WORKER = new URL("./explore-worker.js", import.meta.url);

export interface WorkerTask {
  readonly settings: ProgramSettings & SearchSettings;
  readonly lanes: readonly number[];
}

export interface WorkerMessage {
  readonly lane: number;
  readonly report: LaneReport;
}

/**
 * Gives lanes to worker threads. A worker starts its lanes from their first round, and takes one over when it has
 * caught up with the main thread. So a short search pays nothing for them.
 */
export class Workers implements RemoteLanes {
  private readonly workers: Worker[] = [];
  /** By lane, then by round. */
  private readonly reports: LaneReport[][] = [];
  private readonly takenOver = new Set<number>();
  private failure: Error | undefined = undefined;
  private wake: () => void = () => undefined;

  constructor(
    private readonly settings: WorkerTask["settings"],
    private readonly jobs: number,
  ) {}

  start(weights: readonly number[]): void {
    if (!existsSync(WORKER)) return;
    const shares = Array.from({ length: Math.min(this.jobs, weights.length) }, () => ({
      weight: 0,
      lanes: new Array<number>(),
    }));
    for (const [lane, weight] of [...weights.entries()].sort((a, b) => b[1] - a[1])) {
      const lightest = shares.reduce((least, share) => (share.weight < least.weight ? share : least));
      lightest.weight += weight;
      lightest.lanes.push(lane);
    }
    for (const { lanes } of shares.slice(1)) {
      const worker = new Worker(WORKER, { workerData: { settings: this.settings, lanes } satisfies WorkerTask });
      worker.on("message", ({ lane, report }: WorkerMessage) => {
        (this.reports[lane] ??= []).push(report);
        this.wake();
      });
      worker.on("error", (error: Error) => {
        this.failure = error;
        this.wake();
      });
      this.workers.push(worker);
    }
  }

  async report(lane: number, round: number): Promise<LaneReport | undefined> {
    const arrived = (): LaneReport | undefined => this.reports.at(lane)?.at(round);
    if (arrived() !== undefined) this.takenOver.add(lane);
    while (this.takenOver.has(lane) && arrived() === undefined) {
      if (this.failure !== undefined) throw this.failure;
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
    return arrived();
  }

  async stop(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }
}
