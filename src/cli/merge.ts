import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { getSystemErrorMap } from "node:util";
import { decodeSource, fails, mergeSarif, type ShardLog, UsageError } from "../index.js";
import { type Command, EXIT } from "./command.js";
import { FAIL_ON_OPTION, failsOnProof, readFailOn } from "./options/fail-on.js";
import { GATE_OPTIONS, readMaxWarnings } from "./options/gate.js";
import { openOutput } from "./output/output.js";
import { printNotice, printProblem } from "./output/terminal.js";

export const mergeCommand: Command = {
  usage: "merge [...files]",
  description: "Join the shards of confirm, given as SARIF files or their folder, into one run",
  options: [
    ["-o, --output <file>", "Write the log to a file"],
    FAIL_ON_OPTION,
    ...GATE_OPTIONS.filter(([flags]) => flags.startsWith("--max-warnings")),
  ],
  async run(args) {
    const failOn = readFailOn(args);
    const maxWarnings = readMaxWarnings(args.value("maxWarnings") ?? "0");
    const onWarning = (message: string): void => printProblem({ severity: "warning", message }, args.flag("color"));
    const files = args.operands.flatMap(filesAt);
    const merged = mergeSarif(files.map(readLog), { onWarning });
    await openOutput(args.value("output"), files).write(merged.sarif);
    printNotice(`${merged.summary}\n`);
    if (!merged.isComplete) return EXIT.incomplete;
    const isFailed =
      failOn === "findings"
        ? fails(merged, maxWarnings)
        : merged.findings.some(({ status }) => failsOnProof(failOn, status));
    return isFailed ? EXIT.findings : EXIT.clean;
  },
};

function filesAt(path: string): string[] {
  if (!reading(path, () => statSync(path)).isDirectory()) return [path];
  const names = reading(path, () => readdirSync(path)).filter((name) => name.endsWith(".sarif"));
  if (names.length === 0) throw new UsageError(`${path}: there is no .sarif file in this folder`);
  return names.sort().map((name) => join(path, name));
}

/** A shell on Windows may have added a byte order mark, or written UTF-16. */
function readLog(name: string): ShardLog {
  return { name, text: reading(name, () => decodeSource(readFileSync(name))) };
}

function reading<Result>(path: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    const { errno = 0, message } = error as NodeJS.ErrnoException;
    throw new UsageError(`cannot read ${path}: ${getSystemErrorMap().get(errno)?.[1] ?? message}`);
  }
}
