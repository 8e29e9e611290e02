import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { dominatorsOf } from "../../ir/dominators.js";
import type { Block, Instruction } from "../../ir/instruction.js";
import { canReach } from "../../ir/reachability.js";
import { usesOf } from "../../ir/uses.js";
import type { Field } from "../../program/declarations.js";
import type { Site } from "../../program/program.js";
import type { EmptyTests } from "./empty-tests.js";
import type { Check, LazyStore, LazyValues } from "./lazy-values.js";
import { builds, type Change, type Mutations } from "./mutations.js";

/** Work on a lazy value that comes after the store which lets other threads skip it. */
export interface LateStep extends Site {
  /** `overwrites` the field, `changes` the object in it, or `sets` the other `field`. */
  readonly does: "overwrites" | "changes" | "sets";
  readonly field: Field;
}

/** In a method with more, the first stand for all. */
const MAX_READS = 32;
const MAX_BLOCKS = 256;
const MAX_COMPANION_WRITERS = 2;
/** A flag of this kind is raised first on purpose, to turn other threads away. */
const ENDING = /clos|stop|shut|dispos|destroy|cancel|terminat|abort|releas|fail|running|busy|progress|ing$/i;

/** Tells what the code around a lazy store does on the path that initialises, and on the path that does not. */
export class SetUp {
  constructor(
    private readonly analysis: Analysis,
    private readonly tests: EmptyTests,
    private readonly lazy: LazyValues,
    private readonly mutations: Mutations,
  ) {}

  lateSteps(lazy: LazyStore): LateStep[] {
    const { store, checks } = lazy;
    const { field } = store;
    const steps = this.stretchesOf(lazy).flatMap(({ site, region }): LateStep[] => {
      const { method, instruction: start } = site;
      const after = this.blocksAfter(site, region);
      const isLate = (step: Instruction): boolean =>
        step !== start && (after.has(step.block) || (step.block === start.block && step.id > start.id));
      const loads = this.tests.readsOf(method, field).filter(({ instruction }) => isLate(instruction));
      const stored = lazy.value.method === method ? [lazy.value.value] : [];
      const objects =
        field.descriptor.length === 1 ? [] : [...stored, ...loads.slice(0, MAX_READS).map(({ load }) => load.result)];
      const changes = objects
        .flatMap((object) => this.mutations.of(method, object))
        .filter((change) => isLate(change) && !isAside(change));
      const again = this.lazy
        .storesIn([method], field)
        .filter((other) => other.path === store.path && isLate(other.instruction) && this.replaces(site, other));
      const others = this.mutations
        .in(method)
        .filter((change) => isLate(change.instruction))
        .filter((change) =>
          change.field === field ? !change.isStore && !isAside(change.instruction) : this.isCompanion(change, lazy),
        );
      return [
        ...again.map(({ instruction }) => ({ method, instruction, field, does: "overwrites" as const })),
        ...changes.map((instruction) => ({ method, instruction, field, does: "changes" as const })),
        ...others.map((change) => ({
          ...change,
          does: change.field === field ? ("changes" as const) : ("sets" as const),
        })),
      ];
    });
    return steps.filter((step) => !this.isAlsoOnFastPath(step, checks[0]));
  }

  /** The other state that is made ready together with the field. */
  companions(lazy: LazyStore): Change[] {
    return this.stretchesOf(lazy).flatMap(({ site, region }) =>
      this.mutations
        .in(site.method)
        .filter((change) => this.isWithin(site, region, change.instruction) && this.isCompanion(change, lazy)),
    );
  }

  /** The locked helper works on the value even if it finds one, so it is not called just to make it. */
  isPartOfOperation({ store: { field }, checks }: LazyStore): boolean {
    const [{ site, empty }] = checks;
    return (
      site.method !== checks.at(-1)!.site.method &&
      this.mutations
        .in(site.method)
        .some((change) => change.field === field && !change.isStore && !this.isWithin(site, empty, change.instruction))
    );
  }

  /** A second unlocked read on the path that found the field set. It may still see it unset (JLS 17.4.5). */
  secondRead({ read, filled }: Check): Access | undefined {
    const first = filled.instructions.at(0) ?? filled.successors.at(0)?.instructions.at(0);
    if (read.field.isVolatile || first === undefined) return undefined;
    return this.tests
      .readsOf(read.method, read.field)
      .slice(0, MAX_READS)
      .find(
        (other) =>
          other !== read &&
          other.path === read.path &&
          (other.instruction === first || canReach(first, other.instruction)) &&
          this.isUsedUnlocked(other),
      );
  }

  /** Some code that takes no lock does more with the field than to test it. */
  isUsedWithoutLock(field: Field): boolean {
    const { program, occurrences } = this.analysis;
    return program.usage
      .readersOf(field)
      .some((reader) =>
        this.analysis.accesses
          .in(reader)
          .some(
            (read) =>
              read.field === field &&
              !read.isWrite &&
              (read.part === "contents" || this.isUsedUnlocked(read) || field.descriptor === "Z") &&
              occurrences.ofAccess(read).some(({ locks }) => locks.length === 0),
          ),
      );
  }

  private isUsedUnlocked({ method, instruction }: Access): boolean {
    const { program, locksets } = this.analysis;
    return (
      locksets.mayHold({ method, instruction }).length === 0 &&
      usesOf(program.body(method)!)[instruction.result].some(({ op }) => op !== "if" && op !== "compare")
    );
  }

  /** The code that runs only when the field was unset: part of the innermost test's method, and all of a helper. */
  private stretchesOf({ store, checks: [{ site, empty }] }: LazyStore): { site: Site; region: Block | undefined }[] {
    return [{ site, region: empty }, ...(site.method === store.method ? [] : [{ site: store, region: undefined }])];
  }

  /** Without exceptions: what a handler does after a failure is no part of the set-up. */
  private blocksAfter(site: Site, region: Block | undefined): Set<Block> {
    const dominators = dominatorsOf(this.analysis.program.body(site.method)!);
    const blocks = new Set<Block>();
    const add = ({ successors }: Block): void => {
      for (const next of successors)
        if (next !== region && (region === undefined || dominators.dominates(region, next))) blocks.add(next);
    };
    add(site.instruction.block);
    for (const block of blocks) if (blocks.size < MAX_BLOCKS) add(block);
    return blocks;
  }

  /** The fields of the lazy object that a step changes. */
  fieldsChangedBy({ instruction, does }: LateStep): Field[] {
    const { program } = this.analysis;
    if (does !== "changes") return [];
    if (instruction.op !== "invoke") return [program.fieldOf(instruction) ?? []].flat();
    return program
      .targets(instruction)
      .slice(0, 1)
      .flatMap((target) => this.mutations.in(target).map(({ field }) => field));
  }

  private isWithin({ method }: Site, region: Block | undefined, { block }: Instruction): boolean {
    return region === undefined || dominatorsOf(this.analysis.program.body(method)!).dominates(region, block);
  }

  /** It is no fallback for a first try that gave nothing or failed. */
  private replaces(first: Site, second: Access): boolean {
    const body = this.analysis.program.body(second.method)!;
    const stored = body.definitions[second.instruction.args.at(-1)!];
    if (stored?.op === "const") return false;
    const isRetry = this.tests
      .before(second)
      .some(({ read }) => read.field === second.field && canReach(first.instruction, read.instruction));
    return (
      !isRetry &&
      (dominatorsOf(body).precedes(first.instruction, second.instruction) || this.analysis.idioms.isUpdate(second))
    );
  }

  /** It gets its value here alone, and code that skips the initialisation relies on it. */
  private isCompanion({ field, isStore, builds: isBuilding, instruction }: Change, { store }: LazyStore): boolean {
    const { accesses, idioms } = this.analysis;
    if (field === store.field || field.isStatic !== store.field.isStatic || this.lazy.of(field).length > 0)
      return false;
    if (
      !isBuilding ||
      (!isStore && !accesses.mayHoldContainer(field)) ||
      (store.field.descriptor === "Z" && ENDING.test(store.field.name))
    )
      return false;
    const writers = this.lazy.laterWriters(field);
    if (writers.length > MAX_COMPANION_WRITERS) return false;
    const stores = this.lazy.storesIn(writers, field).filter((write) => !idioms.storesConstant(write));
    const isCounted =
      field.descriptor.length === 1 && (stores.length > 1 || stores.some((write) => idioms.isUpdate(write)));
    const isFlag = field.descriptor === "Z" && stores.length === 0;
    return !isCounted && !isFlag && this.isReadByOthers(field, instruction);
  }

  private isReadByOthers(field: Field, change: Instruction): boolean {
    const { accesses, occurrences } = this.analysis;
    return accesses
      .of(field)
      .some(
        (read) =>
          !read.isWrite &&
          read.instruction.result !== change.args[0] &&
          occurrences.ofAccess(read).some(({ locks }) => locks.length === 0),
      );
  }

  /** `if (list != null) list.add(x); else { list = make(); list.add(x); }` uses the list, and does not set it up. */
  private isAlsoOnFastPath({ method, instruction, does }: LateStep, { read, filled, empty }: Check): boolean {
    if (does !== "changes" || method !== read.method || instruction.op !== "invoke") return false;
    const { name } = instruction.operand.method;
    const first = filled.instructions.at(0);
    return this.tests
      .readsOf(method, read.field)
      .slice(0, MAX_READS)
      .flatMap(({ load }) => (read.field.descriptor.length > 1 ? this.mutations.of(method, load.result) : []))
      .some(
        (other) =>
          other.op === "invoke" &&
          other.operand.method.name === name &&
          first !== undefined &&
          this.isWithin(read, filled, other) &&
          !canReach(instruction, other) &&
          !this.isWithin(read, empty, other),
      );
  }
}

/** It tears the object down, or asks it for a text, and so is no part of its set-up. */
function isAside(change: Instruction): boolean {
  if (change.op !== "invoke") return false;
  const { name, descriptor } = change.operand.method;
  return (
    /^(?:close|shutdown|dispose|cancel)/.test(name) || (descriptor.endsWith(")Ljava/lang/String;") && !builds(change))
  );
}
