import type { MessagePort } from "node:worker_threads";
import { type Progress, Workspace } from "../index.js";
import { CheckJob } from "./check-job.js";
import { confirmFinding } from "./confirm-job.js";
import { describe } from "./describe-job.js";
import type { Job, Reply } from "./jobs.js";

const PROGRESS_MS = 200;

/** The inside of an `AnalysisThread`. An unexpected error ends the thread, and with it a state that is now in doubt. */
export function takeJobs(port: MessagePort): void {
  const workspace = new Workspace();
  const stopping = new AbortController();
  const reply = (message: Reply): void => port.postMessage(message);
  let reportedAt = 0;
  const onProgress = (progress: Progress): void => {
    if (Date.now() - reportedAt < PROGRESS_MS) return;
    reportedAt = Date.now();
    reply({ kind: "progress", progress });
  };
  const checks = new CheckJob(workspace, onProgress, stopping.signal);
  port.on("message", (job: Job | "stop") => {
    if (job === "stop") {
      stopping.abort();
      checks.dispose();
      process.exit();
    }
    const work =
      job.kind === "check"
        ? checks.run(job.request)
        : job.kind === "describe"
          ? describe(workspace, job.request)
          : confirmFinding(job.request, onProgress, stopping.signal);
    void work.then((answer) => reply({ kind: "answer", answer }));
  });
}
