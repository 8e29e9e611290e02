import { readSync, writeSync } from "node:fs";
import { formatOutcome, type ProgramConsole, run, UsageError } from "../runtime.js";
import { type Command, EXIT } from "./command.js";
import { MACHINE_OPTIONS, readMachineOptions } from "./options/machine.js";
import { printNotice, wantsColor } from "./output/terminal.js";

export const runCommand: Command = {
  usage: "run [main] [...args]",
  description: "Run a Java program on Interlint's VM; its own options go after --",
  options: MACHINE_OPTIONS,
  async run(args) {
    const [main, ...rest] = args.operands;
    if (!main) throw new UsageError("run needs the name of a class with a main method");
    const outcome = await run({ ...readMachineOptions(args), main, args: rest, console: HOST_CONSOLE });
    if (outcome.kind === "exit") return outcome.status & 0xff;
    printNotice(formatOutcome(outcome, { color: wantsColor(args.flag("color"), process.stderr) }));
    return outcome.kind === "deadlock" ? EXIT.findings : EXIT.incomplete;
  },
};

/** The VM never returns to the event loop while it runs, so these block. */
const HOST_CONSOLE: ProgramConsole = {
  write(stream, bytes) {
    for (let done = 0; done < bytes.length;)
      done += patiently(() => writeSync(stream === "out" ? 1 : 2, bytes, done)) ?? bytes.length;
  },
  read() {
    const buffer = Buffer.alloc(8192);
    return buffer.subarray(0, patiently(() => readSync(0, buffer)) ?? 0);
  },
};

/** Undefined if the other end is gone. */
function patiently(transfer: () => number): number | undefined {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EPIPE" || code === "EOF" || code === "EBADF") return undefined;
      if (code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
