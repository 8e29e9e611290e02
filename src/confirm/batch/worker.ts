// A worker process of `confirm`: it boots one VM, and makes on it each attempt that it is sent.
import { MUTE } from "../../explore/session.js";
import { VmError } from "../../vm/outcome.js";
import { startVm } from "../../vm/run.js";
import type { Vm } from "../../vm/vm.js";
import { attempt } from "../attempt.js";
import type { Reply, Task } from "./attempter.js";

let vm: Vm | undefined;

function reply(message: Reply): Promise<void> {
  return new Promise((resolve) => process.send?.(message, () => resolve()));
}

async function take({ jdk, path, isCached, options, finding }: Task): Promise<void> {
  try {
    vm ??= startVm({ jdk, classpath: path.entries, cache: isCached }, MUTE);
    await reply({ kind: "started" });
    const start = performance.now();
    const verdict = attempt(vm, finding, options);
    await reply({ kind: "done", verdict, milliseconds: performance.now() - start });
  } catch (error) {
    if (error instanceof VmError && (vm === undefined || options.drivers?.length))
      return reply({ kind: "refused", message: error.message });
    const cause =
      error instanceof Error ? (process.env.INTERLINT_DEBUG === "1" && error.stack) || error.message : error;
    await reply({ kind: "threw", message: String(cause) });
  }
}

// Ctrl-C reaches the whole process group. It is for the parent to act on, which must not take it for a crash.
process.on("SIGINT", () => undefined);
process.on("disconnect", () => process.exit());
process.on("message", (task: Task) => void take(task));
