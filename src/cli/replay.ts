import { replay, UsageError } from "../runtime.js";
import { type Command, EXIT } from "./command.js";
import { MACHINE_OPTIONS, readMachineOptions } from "./options/machine.js";
import { RUN_REPORT_OPTIONS, RunReporter } from "./run-reporter.js";
import { printProblem } from "./output/terminal.js";

const STATUS = { same: EXIT.findings, different: EXIT.findings, passes: EXIT.clean, unfinished: EXIT.incomplete };

export const replayCommand: Command = {
  usage: "replay [witness]",
  description: "Run a witness's schedule again, and tell whether it still fails",
  options: [
    ["--classpath <paths>", "The program's folders and jars (default: those that the witness names)"],
    ...MACHINE_OPTIONS.filter(([flags]) => /^--(?:jdk|max-|no-cache)/.test(flags)),
    ...RUN_REPORT_OPTIONS,
  ],
  async run(args) {
    const [witness, ...rest] = args.operands;
    if (!witness || rest.length > 0) throw new UsageError("replay takes one witness, a file that explore has written");
    const machine = readMachineOptions(args);
    const reporter = new RunReporter(args, [witness, ...(machine.classpath ?? [])]);
    const onWarning = (message: string): void => printProblem({ severity: "warning", message }, args.flag("color"));
    const result = await replay({ ...machine, witness, sourcepath: args.paths("sourcepath"), onWarning });
    await reporter.write(result);
    return result.problems.some(({ severity }) => severity === "error")
      ? EXIT.incomplete
      : STATUS[result.replay.verdict];
  },
};
