import { type ChildProcess, fork } from "node:child_process";
import { createRequire } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Finding } from "../../lint/finding.js";
import { VmError } from "../../vm/outcome.js";
import type { Circumstances } from "./attempt-cache.js";
import { untried, type Verdict } from "./results.js";

export interface Task extends Circumstances {
  readonly finding: Finding;
}

export interface Done {
  readonly verdict: Verdict;
  readonly milliseconds: number;
}

export type Reply =
  | { readonly kind: "started" }
  | ({ readonly kind: "done" } & Done)
  /** `refused` is for the user to mend, as when a driver of theirs has no main method. */
  | { readonly kind: "threw" | "refused"; readonly message: string };

interface Crash {
  readonly cause: string;
  readonly stage: "start" | "attempt" | "runaway" | "refusal";
}

/** Node's timers count milliseconds in 31 bits. */
const LONGEST_TIMER = 2 ** 31 - 1;
const KEPT_ERROR_TEXT = 16_384;

/**
 * Makes one attempt at a time in a worker, and replaces a worker that fails. That is a process, since a thread that
 * runs out of memory can take its whole process along.
 */
export class Attempter {
  private child: ChildProcess | undefined;
  private readonly ends: Promise<unknown>[] = [];
  private errorText = "";
  private isStopped = false;

  constructor(
    private readonly circumstances: Circumstances,
    private readonly timeoutSeconds: number,
  ) {}

  /** Gives nothing if it is stopped meanwhile. @throws VmError if no VM can be started, or no driver of the user's. */
  async attempt(finding: Finding): Promise<Done | undefined> {
    const isUsed = this.child !== undefined;
    const start = performance.now();
    const outcome = await this.send(finding);
    if ("verdict" in outcome) return outcome;
    this.discard();
    if (this.isStopped) return undefined;
    if (outcome.stage === "refusal") throw new VmError(outcome.cause);
    // What earlier attempts have left in the worker's memory must not decide this one.
    if (isUsed && outcome.stage !== "runaway") return this.attempt(finding);
    if (outcome.stage === "start") throw new VmError(`the VM could not be started: ${outcome.cause}`);
    const verdict = untried("crash", `The attempt was lost, which says nothing of your code: ${outcome.cause}.`);
    return { verdict, milliseconds: performance.now() - start };
  }

  /** Kills the worker at once, and resolves when it is gone. A thread that ended sooner would leave a zombie. */
  async stop(): Promise<void> {
    this.isStopped = true;
    this.discard();
    await Promise.all(this.ends);
  }

  private discard(): void {
    this.child?.kill("SIGKILL");
    this.child = undefined;
  }

  private send(finding: Finding): Promise<Done | Crash> {
    const child = (this.child ??= this.start());
    return new Promise((resolve) => {
      let timer: NodeJS.Timeout | undefined;
      const settle = (outcome: Done | Crash): void => {
        clearTimeout(timer);
        child.off("message", onMessage).off("close", onClose).off("error", onError);
        resolve(outcome);
      };
      const fail = (cause: string): void => settle({ cause, stage: timer === undefined ? "start" : "attempt" });
      const onMessage = (reply: Reply): void => {
        if (reply.kind === "done") return settle(reply);
        if (reply.kind === "refused") return settle({ cause: reply.message, stage: "refusal" });
        if (reply.kind === "threw") return fail(reply.message);
        const runaway: Crash = { cause: `it had not ended after ${this.timeoutSeconds} s`, stage: "runaway" };
        timer = setTimeout(() => settle(runaway), Math.min(this.timeoutSeconds * 1000, LONGEST_TIMER));
      };
      const onError = (error: Error): void => fail(error.message);
      const onClose = (status: number | null, signal: string | null): void =>
        fail(
          /out of memory/i.test(this.errorText)
            ? "it ran out of memory; allow more with NODE_OPTIONS=--max-old-space-size=8192"
            : `its worker ended with ${signal ?? `status ${status}`}`,
        );
      child.on("message", onMessage).on("close", onClose).on("error", onError);
      child.send({ ...this.circumstances, finding } satisfies Task);
    });
  }

  private start(): ChildProcess {
    const isBundled = !import.meta.url.endsWith(".ts");
    const file = fileURLToPath(new URL(isBundled ? "./confirm-worker.js" : "./worker.ts", import.meta.url));
    const execArgv = [
      ...process.execArgv.filter((flag) => /^--max[-_]old[-_]space[-_]size=/.test(flag)),
      ...(isBundled ? [] : ["--import", pathToFileURL(createRequire(import.meta.url).resolve("tsx")).href]),
    ];
    const child = fork(file, [], { execArgv, stdio: ["ignore", "ignore", "pipe", "ipc"] });
    this.ends.push(new Promise((resolve) => child.once("exit", resolve).once("close", resolve)));
    this.errorText = "";
    child.stderr?.setEncoding("utf8").on("data", (text: string) => {
      if (this.child === child) this.errorText = (this.errorText + text).slice(0, KEPT_ERROR_TEXT);
    });
    // One that dies between two attempts is found out by the next, whose message cannot be sent.
    return child.on("error", () => undefined);
  }
}
