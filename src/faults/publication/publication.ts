import type { Analysis } from "../../analysis/analysis.js";
import type { Inference } from "../races/inference.js";
import type { Field } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import { Audiences } from "./audiences.js";
import { Designs } from "./designs.js";
import { EmptyTests } from "./empty-tests.js";
import { Handovers } from "./handovers.js";
import { Immutables } from "./immutables.js";
import { Knowledge } from "./knowledge.js";
import { LazyFaults } from "./lazy-faults.js";
import { LazyHarm } from "./lazy-harm.js";
import { LazyValues } from "./lazy-values.js";
import { Mutations } from "./mutations.js";
import { Natures } from "./natures.js";
import { Polls } from "./polls.js";
import { SetUp } from "./set-up.js";
import { Spins } from "./spins.js";
import { ThisEscapes } from "./this-escapes.js";
import { UnsafeObjects } from "./unsafe-objects.js";

export type { BrokenPromise, Lapse } from "./immutables.js";
export type { LazyFault, RacyInitialization } from "./lazy-faults.js";
export type { ThisEscape } from "./this-escapes.js";
export type { UnsafeUse } from "./unsafe-objects.js";

/** Facts about how objects are set up and made visible to other threads. */
export class Publication {
  readonly audiences: Audiences;
  readonly lazyFaults: LazyFaults;
  readonly spins: Spins;
  readonly thisEscapes: ThisEscapes;
  readonly unsafeObjects: UnsafeObjects;
  readonly immutables: Immutables;

  constructor(analysis: Analysis, inference: Inference) {
    const knowledge = new Knowledge(analysis.program.hierarchy);
    const designs = new Designs(analysis);
    const tests = new EmptyTests(analysis);
    const lazy = new LazyValues(analysis, tests);
    const mutations = new Mutations(analysis, knowledge);
    const natures = new Natures(analysis, knowledge, mutations);
    const setUp = new SetUp(analysis, tests, lazy, mutations);
    this.audiences = new Audiences(analysis, inference, knowledge, lazy, designs);
    const harm = new LazyHarm(analysis, knowledge, natures, this.audiences, designs);
    this.lazyFaults = new LazyFaults(analysis, inference, knowledge, lazy, setUp, natures, this.audiences, harm);
    this.spins = new Spins(analysis, inference, knowledge, lazy, new Polls(analysis, tests), designs);
    this.thisEscapes = new ThisEscapes(analysis, new Handovers(analysis), mutations, designs);
    this.unsafeObjects = new UnsafeObjects(analysis, inference, knowledge, this.audiences, designs);
    this.immutables = new Immutables(analysis, knowledge, lazy, mutations, natures, designs);
  }

  /** A rule of this layer reports the field. A general rule must not fold others into a finding that will yield. */
  isSpokenFor(field: Field): boolean {
    return this.spokenFor().has(field);
  }

  private readonly spokenFor = memo<void, ReadonlySet<Field | undefined>>(() => {
    const { lazyFaults, spins, unsafeObjects, immutables } = this;
    const lazies = [...lazyFaults.doubleChecks(), ...lazyFaults.racy()].filter(({ isHarmful }) => isHarmful);
    const uses = [...unsafeObjects.uses(), ...unsafeObjects.elementStores()].filter(({ isHarmful }) => isHarmful);
    return new Set([
      ...lazies.map(({ lazy }) => lazy.store.field),
      ...spins.all().map(([{ read }]) => read.access.field),
      ...uses.map(({ write }) => write.access.field),
      ...unsafeObjects.meetings().flatMap(([{ first }]) => first.touch.access?.field ?? []),
      ...immutables.broken(false).map(({ field }) => field),
    ]);
  });
}
