import { delimiter } from "node:path";
import {
  type Config,
  type InputOptions,
  type PreparedInputs,
  prepareInputs,
  type PrepareOptions,
  type Progress,
  UsageError,
} from "../../index.js";
import type { Arguments } from "./arguments.js";
import type { Option } from "../command.js";
import { ProgressLine } from "../output/progress.js";

/** The options of every command that analyses classes. */
export const INPUT_OPTIONS: readonly Option[] = [
  ["--tests", "Also check a project's test code"],
  ["--generated", "Also check a project's generated code"],
  ["--classpath <paths>", `Dependencies, resolved but not reported on; repeat it, or join with "${delimiter}"`],
  ["--sourcepath <paths>", "Folders and archives with sources that are not found by themselves; likewise"],
  ["--jdk <folder>", "A JDK whose javac is used, and whose classes replace the built-in platform data"],
  ["--encoding <name>", "The encoding of the sources, where the build does not say"],
  ["--build-tool", "Run Maven or Gradle to find the dependencies"],
  ["--annotation-processors", "Let javac run the project's annotation processors, such as Lombok"],
  ["--jobs <count>", "How many files are read at once"],
  ["--no-cache", "Neither read nor write the cache"],
];

export interface InputRequest extends PrepareOptions {
  readonly jobs: number | undefined;
}

export function readInputOptions(args: Arguments, config: Config): InputRequest {
  if (args.operands.includes("")) throw new UsageError("one of the paths is empty");
  return {
    root: process.cwd(),
    paths: args.operands,
    classpath: args.paths("classpath"),
    sourcepath: args.paths("sourcepath"),
    jdk: args.value("jdk"),
    config: {
      ...config,
      tests: args.flag("tests") ?? config.tests,
      generated: args.flag("generated") ?? config.generated,
      encoding: args.value("encoding") ?? config.encoding,
      buildTool: args.flag("buildTool") ?? config.buildTool,
      annotationProcessors: args.flag("annotationProcessors") ?? config.annotationProcessors,
    },
    noCache: args.flag("cache") === false,
    runsProjectCode: true,
    jobs: args.count("jobs"),
  };
}

/** What the user has named as input, and so must not be overwritten by a report. */
export function namedInputs({ paths = [], classpath = [], sourcepath = [], config }: InputRequest): string[] {
  return [paths, classpath, sourcepath, config.paths ?? [], config.classpath ?? [], config.sourcepath ?? []].flat();
}

/** Prepares the inputs and runs `analyse` on them, while progress is shown. */
export async function withInputs<Result>(
  request: InputRequest,
  analyse: (options: InputOptions, prepared: PreparedInputs, clearProgress: () => void) => Promise<Result>,
): Promise<Result> {
  const progress = new ProgressLine();
  let prepared: PreparedInputs | undefined;
  // javac and the build tool report nothing while they run, so a timer keeps their phase on show.
  let phase: Progress | undefined;
  const timer = setInterval(() => phase && progress.update(phase), 500);
  try {
    prepared = await prepareInputs({ ...request, onProgress: (step) => (phase = step) }).finally(() =>
      clearInterval(timer),
    );
    return await analyse(
      { ...prepared.options, jobs: request.jobs, onProgress: (step) => progress.update(step) },
      prepared,
      () => progress.clear(),
    );
  } finally {
    progress.clear();
    prepared?.dispose();
  }
}
