import { Analysis } from "../analysis/analysis.js";
import { Atomicity } from "../faults/atomicity/atomicity.js";
import { Problems } from "../classpath/problem.js";
import { Sources } from "../classpath/sources.js";
import { Breaches } from "../faults/races/breaches.js";
import { findContradictions } from "../faults/races/contradictions.js";
import { Discipline } from "../inference/discipline.js";
import { Intent } from "../faults/races/intent.js";
import { Observed } from "../inference/observed.js";
import { OwnedRaces } from "../faults/races/owned-races.js";
import { Races } from "../faults/races/races.js";
import { Sharing } from "../faults/races/sharing.js";
import { Deadlocks } from "../faults/deadlock/deadlocks.js";
import { Locking } from "../faults/locking/locking.js";
import { Publication } from "../faults/publication/publication.js";
import { Signalling } from "../faults/signalling/signalling.js";
import { Interleaving } from "./interleaving.js";
import { loadProgram } from "./load.js";
import type { InferOptions, InputOptions } from "./options.js";
import { Locator } from "./place.js";
import type { RuleContext } from "./rule-api.js";
import { Story } from "./story.js";

export type Facts = Omit<RuleContext, "isStrict" | "report">;

export interface Gathered {
  readonly facts: Facts;
  readonly problems: Problems;
  readonly sources: Sources;
  readonly locator: Locator;
}

/** Reads the program and infers its discipline: what `check` and `infer` both start with. */
export async function gatherFacts(options: InferOptions, isExhaustive: boolean): Promise<Gathered> {
  const problems = new Problems();
  const program = await loadProgram(options, problems);
  const gatherer = new Gatherer(new Analysis(program, options.ignoreAnnotations), new Observed(options.observed));
  return gatherer.gather(options, isExhaustive, problems, sourcesOf(options, problems));
}

export function sourcesOf(options: InputOptions, problems: Problems): Sources {
  return new Sources(options.sourcepath ?? [], problems, options.knownSources);
}

/** The analyses that rules ask. A workspace keeps them from run to run, so none may read the program as it is made. */
export class Gatherer {
  private readonly lasting: Omit<Facts, "contradictions" | "story" | "interleaving">;
  private onProgress: InputOptions["onProgress"];

  constructor(analysis: Analysis, observed = new Observed()) {
    const discipline = new Discipline(analysis, observed);
    const intent = new Intent(analysis, discipline);
    const races = new Races(analysis, discipline);
    const sharing = new Sharing(analysis, discipline, races);
    const inference = { discipline, intent, races, sharing };
    this.lasting = {
      program: analysis.program,
      analysis,
      discipline,
      races,
      ownedRaces: new OwnedRaces(analysis, discipline),
      breaches: new Breaches(analysis),
      sharing,
      locking: new Locking(analysis, inference),
      signalling: new Signalling(analysis, inference),
      deadlocks: new Deadlocks(analysis, inference),
      publication: new Publication(analysis, inference),
      atomicity: new Atomicity(analysis, discipline, intent, (done, total) =>
        this.onProgress?.({ phase: "following values", done, total }),
      ),
    };
  }

  async gather(
    { onProgress }: InputOptions,
    isExhaustive: boolean,
    problems: Problems,
    sources: Sources,
  ): Promise<Gathered> {
    const { program, analysis, discipline } = this.lasting;
    this.onProgress = onProgress;
    const typings = await discipline.infer(isExhaustive, (phase, done, total) => onProgress?.({ phase, done, total }));
    for (const { field } of typings.filter(({ isOptimal }) => !isOptimal)) {
      const message = `the search for the guard of ${program.names.field(field)} ran out of budget; the best answer so far is used`;
      problems.warning(field.owner.loaded.entry.origin, message);
    }
    const contradictions = await findContradictions(analysis);
    const locator = new Locator(program, sources);
    const story = new Story(analysis, locator);
    const facts = { ...this.lasting, contradictions, story, interleaving: new Interleaving(analysis, story) };
    return { facts, problems, sources, locator };
  }
}
