import { readFileSync } from "node:fs";
import { getSystemErrorMap } from "node:util";
import { decodeSource, fails, mergeSarif, type ShardLog, UsageError } from "../index.js";
import { type Command, EXIT } from "./command.js";
import { FAIL_ON_OPTION, failsOnProof, readFailOn } from "./fail-on.js";
import { GATE_OPTIONS, readMaxWarnings } from "./gate-options.js";
import { openOutput } from "./output.js";
import { printNotice, printProblem } from "./terminal.js";

export const mergeCommand: Command = {
  usage: "merge [...files]",
  description: "Join the SARIF files of the shards of confirm into one run",
  options: [
    ["-o, --output <file>", "Write the log to a file"],
    FAIL_ON_OPTION,
    ...GATE_OPTIONS.filter(([flags]) => flags.startsWith("--max-warnings")),
  ],
  async run(args) {
    const failOn = readFailOn(args);
    const maxWarnings = readMaxWarnings(args.value("maxWarnings") ?? "0");
    const onWarning = (message: string): void => printProblem({ severity: "warning", message }, args.flag("color"));
    const merged = mergeSarif(args.operands.map(readLog), { onWarning });
    await openOutput(args.value("output"), args.operands).write(merged.sarif);
    printNotice(`${merged.summary}\n`);
    if (!merged.isComplete) return EXIT.incomplete;
    const isFailed =
      failOn === "findings"
        ? fails(merged, maxWarnings)
        : merged.findings.some(({ status }) => failsOnProof(failOn, status));
    return isFailed ? EXIT.findings : EXIT.clean;
  },
};

/** A shell on Windows may have added a byte order mark, or written UTF-16. */
function readLog(name: string): ShardLog {
  try {
    return { name, text: decodeSource(readFileSync(name)) };
  } catch (error) {
    const { errno = 0, message } = error as NodeJS.ErrnoException;
    throw new UsageError(`cannot read ${name}: ${getSystemErrorMap().get(errno)?.[1] ?? message}`);
  }
}
