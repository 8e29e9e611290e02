import { createHash } from "node:crypto";
import type { ClassPath, LoadedClass } from "../classpath/class-path.js";
import { Problems } from "../classpath/problem.js";
import { realPath } from "../classpath/repository.js";
import { type SourceFile, Sources } from "../classpath/sources.js";
import { loadClassPath } from "../lint/load.js";
import type { InputOptions } from "../lint/options.js";
import { digestOfClasses } from "./cache-key.js";

/** What a run asked about besides its inputs, whether it found it or not. */
export interface Questions {
  readonly dependencies: readonly string[];
  /** The classes whose source was looked for, and whether its text was read. */
  readonly sources: readonly (readonly [className: string, isRead: boolean])[];
}

/**
 * All that a run learns from the file system. Which dependencies and sources matter shows only as it goes, so an entry
 * keeps the questions, and holds if asking them again gives the same answers.
 */
export class Surroundings {
  readonly sources: ObservedSources;

  private constructor(
    readonly classPath: ClassPath,
    options: InputOptions,
    private readonly met: ObservedProblems,
  ) {
    this.sources = new ObservedSources(options.sourcepath ?? [], met, options.knownSources);
  }

  static async open(options: InputOptions, earlier?: Surroundings): Promise<Surroundings> {
    const met = new ObservedProblems();
    return new Surroundings(await loadClassPath(options, met, earlier?.classPath), options, met);
  }

  /** The run's problems: those with the files, and those that it adds itself. */
  get problems(): Problems {
    return this.met.all;
  }

  questions(): Questions {
    return {
      dependencies: [...this.classPath.consulted.keys()],
      sources: Array.from(this.sources.asked, ([{ file }, { isRead }]) => [file.name, isRead] as const),
    };
  }

  ask({ dependencies, sources }: Questions): void {
    const { classPath } = this;
    for (const name of dependencies) classPath.dependency(name);
    const inputs = new Map(classPath.inputs.map((loaded) => [loaded.file.name, loaded]));
    for (const [name, isRead] of sources) {
      const loaded = inputs.get(name) ?? classPath.consulted.get(name);
      const source = loaded && this.sources.find(loaded);
      if (isRead) source?.lines();
    }
  }

  /** A digest of the answers so far. */
  answers(): string {
    const hash = createHash("sha256").update(
      digestOfClasses(JSON.stringify(this.met.list()), [...this.classPath.consulted.values()]),
    );
    // Many classes have one source.
    const texts = new Map<readonly string[] | undefined, number>();
    for (const { source, isRead } of this.sources.asked.values()) {
      const { path, diskPath } = source;
      const lines = isRead ? source.lines() : undefined;
      hash.update(JSON.stringify([path, diskPath, diskPath && realPath(diskPath), texts.get(lines) ?? lines]));
      if (!texts.has(lines)) texts.set(lines, texts.size);
    }
    return hash.digest("hex");
  }
}

class ObservedSources extends Sources {
  readonly asked = new Map<LoadedClass, { readonly source: SourceFile; isRead: boolean }>();

  override find(loaded: LoadedClass): SourceFile {
    const question = this.asked.get(loaded) ?? { source: super.find(loaded), isRead: false };
    this.asked.set(loaded, question);
    const lines = (): readonly string[] | undefined => {
      question.isRead = true;
      return question.source.lines();
    };
    return { ...question.source, lines };
  }
}

/** Keeps the problems with the files apart, and also passes them on. */
class ObservedProblems extends Problems {
  readonly all = new Problems();

  override error(file: string, message: string): void {
    super.error(file, message);
    this.all.error(file, message);
  }

  override warning(file: string, message: string): void {
    super.warning(file, message);
    this.all.warning(file, message);
  }
}
