import { existsSync } from "node:fs";
import { cac, type CAC } from "cac";
import { version } from "../runtime.js";
import { Arguments } from "./options/arguments.js";
import { type Command, EXIT } from "./command.js";
import { openOutput } from "./output/output.js";
import { closest, unknown } from "./options/suggest.js";
import { printNotice, printProblem } from "./output/terminal.js";

/** Runs a command line with the commands that it may mean, of which the first is the default. It never throws. */
export async function dispatch(words: readonly string[], load: () => Promise<readonly Command[]>): Promise<number> {
  let args: Arguments | undefined;
  try {
    const commands = await load();
    const cli = declareCommands(commands);
    args = new Arguments(cli, words);
    if (args.flag("help")) cli.outputHelp();
    else if (args.flag("version")) await openOutput(undefined).write(`${version}\n`);
    else {
      if (cli.matchedCommandName === undefined) rejectMisspeltCommand(cli);
      const command = commands.find(({ usage }) => usage === cli.matchedCommand?.rawName) ?? commands[0];
      return await command.run(args);
    }
    return EXIT.clean;
  } catch (error) {
    printFailure(error, args?.flag("color"));
    return EXIT.incomplete;
  }
}

function declareCommands(commands: readonly Command[]): CAC {
  const cli = cac("interlint")
    .option("--color", "Colour the output, even if it is no terminal")
    .option("--no-color", "Never colour the output")
    .option("-v, --version", "Print the version")
    .option("-h, --help", "Print this help");
  for (const { usage, description, options } of commands) {
    const command = cli.command(usage, description);
    for (const [flags, help] of options) command.option(flags, help);
    // cac knows a switch by its name in camel case only, so `--two-words` would take the next word for its value.
    for (const { names, rawName } of command.options)
      if (/^--(?!no-)\w+(-\w+)+$/.test(rawName)) names.push(rawName.slice(2));
  }
  cli.commands.find(({ name }) => name === "check")?.alias("!");
  // cac gives `--no-x` the default `true`, which would hide whether `--x` was given.
  for (const { options } of [cli.globalCommand, ...cli.commands])
    for (const { config } of options) delete config.default;
  cli.globalCommand.helpCallback = ([, ...sections]) => [
    { body: `Interlint ${version} finds concurrency faults in compiled Java.` },
    ...sections
      .filter(({ title }) => !title?.startsWith("For more info"))
      .map(({ title, body }) => ({ title, body: body.replace(/ +$/gm, "") })),
    { title: "Exit status", body: "  0  nothing found\n  1  findings\n  2  the job could not be done in full" },
  ];
  return cli;
}

/** Without this, the default command would take "chek" for a path. */
function rejectMisspeltCommand(cli: CAC): void {
  const word = cli.args.at(0);
  if (word === undefined || !/^[a-z]+$/i.test(word) || existsSync(word)) return;
  const names = [...cli.commands.map(({ name }) => name), "--help", "--version"];
  if (closest(word, names) !== undefined) throw unknown("command", word, names, "--help lists the commands");
}

function printFailure(error: unknown, colorFlag: boolean | undefined): void {
  // By name, since a precompiled command and the modules that it loads each have their own classes.
  if (error instanceof Error && ["UsageError", "VmError"].includes(error.name))
    return printProblem({ severity: "error", message: error.message }, colorFlag);
  const cause = error instanceof Error ? error.message : String(error);
  printProblem({ severity: "error", message: `internal error, not a fault of your code: ${cause}` }, colorFlag);
  const stack = process.env.INTERLINT_DEBUG === "1" && error instanceof Error ? error.stack : undefined;
  printNotice(`${stack ?? "Please report it, with the stack trace that INTERLINT_DEBUG=1 adds."}\n`);
}
