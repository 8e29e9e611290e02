import { realpathSync } from "node:fs";
import { Worker } from "node:worker_threads";
import type { Progress } from "../../index.js";
import type { Jobs, Reply } from "./jobs.js";

/** How long a thread gets to end its javac before it is ended itself. */
const GRACE_MS = 500;

/** A worker that keeps a program in memory and takes one job at a time. If it dies, the next job starts another. */
export class AnalysisThread {
  private worker: Worker | undefined;

  constructor(
    private readonly log: (text: string) => void,
    private readonly graceMs = GRACE_MS,
  ) {}

  /** Rejects if the worker dies. */
  run<Kind extends keyof Jobs>(
    kind: Kind,
    request: Jobs[Kind]["request"],
    onProgress?: (progress: Progress) => void,
  ): Promise<Jobs[Kind]["answer"]> {
    const worker = (this.worker ??= this.start());
    return new Promise((resolve, reject) => {
      const settle = (outcome: () => void): void => {
        worker.off("message", onMessage).off("error", onError).off("exit", onExit);
        outcome();
      };
      const onMessage = (reply: Reply): void => {
        if (reply.kind === "progress") onProgress?.(reply.progress);
        else settle(() => resolve(reply.answer));
      };
      const onError = (error: unknown): void =>
        settle(() => reject(error instanceof Error ? error : new Error(String(error))));
      const onExit = (status: number): void => onError(`its thread exited with status ${status}`);
      worker.on("message", onMessage).on("error", onError).on("exit", onExit);
      worker.postMessage({ kind, request });
    });
  }

  async stop(): Promise<void> {
    const { worker } = this;
    if (worker === undefined) return;
    this.worker = undefined;
    const timer = setTimeout(() => void worker.terminate(), this.graceMs);
    await new Promise((resolve) => worker.once("exit", resolve).postMessage("stop"));
    clearTimeout(timer);
  }

  private start(): Worker {
    // Standard output is the protocol's, so what a plugin prints goes to the log.
    const worker = new Worker(realpathSync(process.argv[1]), { argv: ["lsp", "--stdio"], stdout: true, stderr: true });
    for (const stream of [worker.stdout, worker.stderr])
      stream.setEncoding("utf8").on("data", (text: string) => this.log(text.trimEnd()));
    const forget = (): void => {
      if (this.worker === worker) this.worker = undefined;
    };
    return worker.on("exit", forget).on("error", forget);
  }
}
