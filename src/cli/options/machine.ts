import { type MachineOptions, UsageError } from "../../runtime.js";
import type { Arguments } from "./arguments.js";
import type { Option } from "../command.js";

/** The options of every command that runs a program. */
export const MACHINE_OPTIONS: readonly Option[] = [
  ["--classpath <paths>", "The program's folders and jars, as for java -cp (default: the current folder)"],
  ["--jdk <folder>", "The JDK whose class library runs (default: JAVA_HOME, then the PATH)"],
  ["--property <name=value>", "A system property, as for java -D; repeat it for more"],
  ["--max-steps <count>", "Give up after this many calls and turns of loops (default: 2000000000)"],
  ["--max-heap <MiB>", "Give up if the live heap grows past this (default: 1024)"],
  ["--no-cache", "Neither read nor write the cache"],
];

export function readMachineOptions(args: Arguments): MachineOptions {
  const properties = args.all("property").map((setting): [string, string] => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(setting) ?? [];
    if (name === undefined) throw new UsageError(`--property takes name=value, not "${setting}"`);
    return [name, value];
  });
  const mebibytes = args.count("maxHeap");
  return {
    classpath: args.paths("classpath"),
    jdk: args.value("jdk"),
    cache: args.flag("cache") !== false,
    properties: Object.fromEntries(properties),
    limits: { steps: args.count("maxSteps"), heapBytes: mebibytes && mebibytes * 2 ** 20 },
  };
}
