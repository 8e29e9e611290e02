import { callSiteLine } from "../classfile/source-map.js";
import type { Problems } from "../classpath/problem.js";
import { type SourceFile, Sources } from "../classpath/sources.js";
import type { Finding, Location } from "../lint/finding.js";
import { Fingerprints } from "../lint/fingerprints.js";
import type { Vm } from "../vm/vm.js";
import type { CodePoint, Observation } from "./results.js";

/** Finds places of a run in the user's sources. */
export class Locations {
  private readonly sources: Sources;
  private readonly classes = new Map<
    string,
    { source: SourceFile; lineOf: (line: number) => number | undefined } | undefined
  >();

  constructor(
    private readonly vm: Vm,
    sourcepath: readonly string[],
    problems: Problems,
  ) {
    this.sources = new Sources(sourcepath, problems);
  }

  readonly locate = (point: CodePoint): Location => {
    const found = this.find(point.class);
    const line = (found ? found.lineOf(point.line) : point.line) || undefined;
    const snippet = line === undefined ? undefined : found?.source.lines()?.at(line - 1);
    const parts = point.class.split(".");
    const type = parts.pop() as string;
    return {
      file: found?.source.path ?? [...parts, point.sourceFile ?? `${type.split("$")[0]}.java`].join("/"),
      ...(line !== undefined && { line }),
      ...(snippet !== undefined && { snippet }),
      class: point.class,
      member: memberOf(type.replace(/\$(?=\D)/g, "."), point.method),
    };
  };

  /** A finding on a field has the fingerprint that `check` gives it. */
  findingsOf(observations: readonly Observation[]): Finding[] {
    const fingerprints = new Fingerprints();
    return observations.map(({ rule, subject, message, fix, at, label, related }) => ({
      rule,
      level: "warning",
      message,
      fix,
      subject,
      fingerprint: fingerprints.next([rule, subject.replace(/\$\d+/g, "$$"), "", ""].join("\0")),
      location: this.locate(at),
      label,
      related: related.map((note) => ({ location: this.locate(note.at), message: note.message })),
      flows: [],
    }));
  }

  private find(className: string): ReturnType<Locations["classes"]["get"]> {
    if (!this.classes.has(className)) {
      const name = className.replaceAll(".", "/");
      const found = this.vm.classPath.findClass(name);
      const file = found && this.vm.classes.findBuiltIn(name)?.file;
      const entry = found && { ...found, container: found.origin.split("!/")[0], impliedName: name };
      const lineOf = (line: number): number | undefined =>
        file?.sourceMap ? callSiteLine(file.sourceMap, line) : line;
      this.classes.set(className, file && entry && { source: this.sources.find({ file, entry }), lineOf });
    }
    return this.classes.get(className);
  }
}

function memberOf(type: string, method: string): string {
  const host = /^lambda\$(.+?)\$[\da-f$]+$/.exec(method)?.[1] ?? method;
  if (host === "<init>" || host === "new") return `new ${type}()`;
  return host === "<clinit>" || host === "static" ? `the static initialiser of ${type}` : `${type}.${host}()`;
}
