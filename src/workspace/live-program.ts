import { Analysis } from "../analysis/analysis.js";
import type { ClassPath } from "../classpath/class-path.js";
import { Problems } from "../classpath/problem.js";
import { Listings } from "../classpath/unchanged.js";
import { type Gathered, Gatherer, sourcesOf } from "../lint/facts.js";
import { loadClassPath } from "../lint/load.js";
import type { InferOptions } from "../lint/options.js";
import { Program } from "../program/program.js";
import { Tracer } from "../program/trace.js";

const RUNS_PER_SWEEP = 16;
const MAX_GROWTH = 1.2;

/** A program and its analyses, which each run brings up to date with the class files. */
export class LiveProgram {
  private readonly tracer = new Tracer();
  private classPath: ClassPath | undefined;
  private listings: Listings | undefined;
  private analyses: { analysis: Analysis; gatherer: Gatherer } | undefined;
  /** By `isExhaustive`: `check` and `infer` ask for different facts, and neither should sweep away the other's. */
  private readonly lastRevisions = new Map<boolean, number>();
  private sizeAfterSweep = 0;

  /** As `gatherFacts`. The options' `models` and `ignoreAnnotations` must be the same each time. */
  readonly gather = async (options: InferOptions, isExhaustive: boolean): Promise<Gathered> => {
    const { tracer } = this;
    const problems = new Problems();
    this.listings = new Listings(this.listings);
    const classPath = (this.classPath = await loadClassPath(options, problems, this.classPath, this.listings));
    tracer.startRevision();
    this.lastRevisions.set(isExhaustive, tracer.revision);
    if (this.analyses) {
      this.analyses.analysis.program.update(classPath, problems);
      this.analyses.analysis.locksets.summarise();
    } else {
      const analysis = tracer.adopt(
        () => new Analysis(new Program(classPath, problems, options.models), options.ignoreAnnotations),
      );
      this.analyses = { analysis, gatherer: tracer.adoptIdle(() => new Gatherer(analysis)) };
    }
    return this.analyses.gatherer.gather(options, isExhaustive, problems, sourcesOf(options, problems));
  };

  /** A plugin can make an analysis throw, and the run goes on. */
  get isBroken(): boolean {
    return this.tracer.isBroken;
  }

  /** Ends a run: every so often, lets go of the facts about code that is gone. */
  sweep(): WorkspaceStatistics {
    const { tracer } = this;
    if (tracer.revision % RUNS_PER_SWEEP === 0 || tracer.size > MAX_GROWTH * this.sizeAfterSweep) {
      tracer.sweep([...this.lastRevisions.values()]);
      this.sizeAfterSweep = tracer.size;
    }
    return { kept: tracer.size, computed: tracer.computed };
  }
}

export interface WorkspaceStatistics {
  /** How many facts are in memory. */
  readonly kept: number;
  /** How many of them the last call had to compute. */
  readonly computed: number;
}
