import type { MessagePort } from "node:worker_threads";
import { type Progress, Workspace } from "../../index.js";
import { CheckJob } from "./check-job.js";
import { confirmFinding } from "./confirm-job.js";
import { describe } from "./describe-job.js";
import type { Job, Jobs, Reply } from "./jobs.js";

const PROGRESS_MS = 200;

/** The inside of an `AnalysisThread`. An unexpected error ends the thread, and with it a state that is now in doubt. */
export function takeJobs(port: MessagePort): void {
  const workspace = new Workspace();
  const stopping = new AbortController();
  const reply = (message: Reply): void => port.postMessage(message);
  /** It has a process of its own, and ends when that has. */
  let confirming: Promise<unknown> | undefined;
  let reportedAt = 0;
  const onProgress = (progress: Progress): void => {
    if (Date.now() - reportedAt < PROGRESS_MS) return;
    reportedAt = Date.now();
    reply({ kind: "progress", progress });
  };
  const checks = new CheckJob(workspace, onProgress, stopping.signal);
  const perform = (job: Job): Promise<Jobs[keyof Jobs]["answer"]> => {
    if (job.kind === "check") return checks.run(job.request);
    if (job.kind === "describe") return describe(workspace, job.request);
    return (confirming = confirmFinding(job.request, onProgress, stopping.signal));
  };
  port.on("message", (job: Job | "stop") => {
    if (job !== "stop") return void perform(job).then((answer) => reply({ kind: "answer", answer }));
    stopping.abort();
    checks.dispose();
    if (confirming === undefined) process.exit();
    void confirming.finally(() => process.exit());
  });
}
