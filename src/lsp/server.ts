import { parentPort } from "node:worker_threads";

/**
 * Starts to listen; the protocol says when the process ends. An analysis thread runs the same command line, and so
 * arrives here too.
 */
export async function serve(): Promise<void> {
  if (parentPort) (await import("./jobs/worker.js")).takeJobs(parentPort);
  else (await import("./connection.js")).listen();
}
