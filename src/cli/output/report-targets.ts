import { resolve } from "node:path";
import { UsageError } from "../../runtime.js";
import type { Arguments } from "../options/arguments.js";
import { type Output, openOutput } from "./output.js";
import { oneOf } from "../options/suggest.js";

export const FORMATS = ["text", "json", "sarif", "github", "gitlab", "html"] as const;
export type Format = (typeof FORMATS)[number];

/** These are lines for a log, and so can follow each other in one. */
const LINE_FORMATS: readonly Format[] = ["text", "github"];

export interface Target {
  readonly format: Format;
  /** As it was typed. Absent for standard output. */
  readonly path: string | undefined;
  readonly output: Output;
}

interface Request {
  readonly format: Format;
  readonly path: string | undefined;
}

/** Says which report goes where. `inputs` and `baseline` are the files that none may replace. */
export function openTargets(args: Arguments, inputs: readonly string[], baseline?: string): Target[] {
  const requests = readRequests(args);
  if (
    baseline !== undefined &&
    requests.some(({ path }) => path !== undefined && resolve(path) === resolve(baseline))
  ) {
    throw new UsageError(`cannot write ${baseline}: the report would overwrite the baseline`);
  }
  const targets = requests.map(({ format, path }) => ({
    format,
    path,
    output: openOutput(path, baseline === undefined ? inputs : [...inputs, baseline]),
  }));
  const first = new Map<unknown, Format>();
  for (const { format, path, output } of targets) {
    const place = output.stream ?? output.file ?? Symbol();
    const other = first.get(place);
    if (other !== undefined && !(output.stream && [format, other].every((each) => LINE_FORMATS.includes(each)))) {
      const advice = `give each its own file, as in --format ${format}=<file>`;
      throw new UsageError(
        `the ${other} and ${format} reports would both go to ${output.stream === process.stdout ? "standard output" : path}; ${advice}`,
      );
    }
    first.set(place, format);
  }
  return targets;
}

function readRequests(args: Arguments): Request[] {
  const given = args.all("format").map((value): Request => {
    const [, name, path] = /^([^=]*)(?:=(.*))?$/s.exec(value) as (string | undefined)[];
    if (!name) throw new UsageError("--format needs a value");
    const format = oneOf("format", name, FORMATS);
    if (path === "") throw new UsageError(`--format ${format}= needs a file after the "="`);
    return { format, path };
  });
  const placed = given.filter(({ path }) => path !== undefined);
  const plain = given.filter(({ path }) => path === undefined);
  const [output, outputs] = [args.value("output"), args.all("output")];
  if (plain.length > 1 && outputs.length === plain.length) {
    if (outputs.includes("")) throw new UsageError("--output needs a value");
    return [...plain.map(({ format }, index) => ({ format, path: outputs[index] })), ...placed];
  }
  // As with any other option, the last counts, so that a script's choice can be overridden.
  const main = plain.at(-1)?.format;
  const takesStandardOutput = ({ path }: Request): boolean => path === "-" || path === "/dev/stdout";
  if (main === undefined && output === undefined && placed.some(takesStandardOutput)) return placed;
  return [{ format: main ?? "text", path: output }, ...placed];
}
