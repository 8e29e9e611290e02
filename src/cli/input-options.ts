import { delimiter } from "node:path";
import { type InputOptions, UsageError } from "../index.js";
import type { Arguments } from "./arguments.js";
import type { Option } from "./command.js";

/** The options of every command that analyses classes. */
export const INPUT_OPTIONS: readonly Option[] = [
  ["--classpath <paths>", `Dependencies, resolved but not reported on; repeat it, or join with "${delimiter}"`],
  ["--sourcepath <paths>", "Folders and archives with sources that are not found by themselves; likewise"],
  ["--jdk <folder>", "A JDK whose classes are resolved in place of the built-in platform data"],
  ["--jobs <count>", "How many files are read at once"],
  ["--no-cache", "Use no cache (there is none yet)"],
];

export function readInputOptions(args: Arguments): InputOptions {
  if (args.operands.includes("")) throw new UsageError("one of the paths is empty");
  const jobs = args.value("jobs");
  if (jobs !== undefined && !/^0*[1-9]\d{0,8}$/.test(jobs)) {
    throw new UsageError(`--jobs takes a whole number from 1 up, not "${jobs}"`);
  }
  const pathList = (name: string): string[] => args.all(name).flatMap((list) => list.split(delimiter).filter(Boolean));
  return {
    paths: args.operands.length > 0 ? args.operands : ["."],
    classpath: pathList("classpath"),
    sourcepath: pathList("sourcepath"),
    jdk: args.value("jdk"),
    jobs: jobs === undefined ? undefined : Number(jobs),
  };
}
