import { parseClassFile } from "../../classfile/class-file.js";
import { Problems } from "../../classpath/problem.js";
import { type SourceFile, Sources } from "../../classpath/sources.js";
import type { Trace } from "../../explore/trace/trace.js";
import type { Location } from "../../lint/finding.js";
import type { InputOptions } from "../../lint/options.js";
import type { Contents } from "./contents.js";

/** Ties traces to the sources as the check does. A worker may have run a copy of a class, and a cached trace be old. */
export class Quotations {
  /** The check has reported what is wrong with the sources. */
  private readonly problems = new Problems();
  private readonly sources: Sources;
  private readonly byClass = new Map<string, SourceFile | undefined>();

  constructor(
    private readonly contents: Contents,
    { sourcepath = [], knownSources }: InputOptions,
  ) {
    this.sources = new Sources(sourcepath, this.problems, knownSources);
  }

  quote(trace: Trace): Trace {
    const steps = trace.steps.map((step) => (step.location ? { ...step, location: this.locate(step.location) } : step));
    return { ...trace, steps };
  }

  private locate(location: Location): Location {
    const { line, member } = location;
    const source = this.sourceOf(location.class);
    if (source === undefined) return location;
    const snippet = line === undefined ? undefined : source.lines()?.at(line - 1);
    return { file: source.path, line, snippet, class: location.class, member };
  }

  private sourceOf(className: string): SourceFile | undefined {
    if (!this.byClass.has(className)) {
      const entry = this.contents.classes.get(className.replaceAll(".", "/"));
      const file = entry && this.problems.attempt(entry.origin, () => parseClassFile(entry.read()));
      this.byClass.set(className, entry && file && this.sources.find({ file, entry }));
    }
    return this.byClass.get(className);
  }
}
