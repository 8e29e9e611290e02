import type { Analysis } from "../../analysis/analysis.js";
import { chainOf } from "../../analysis/contexts.js";
import { type Guard, holding } from "../../analysis/guard.js";
import { isSingleThreaded, type Occurrence } from "../../analysis/occurrences.js";
import { clientsHold } from "../races/clients.js";
import type { Inference } from "../races/inference.js";
import { dominatorsOf } from "../../ir/dominators.js";
import { canReach } from "../../ir/reachability.js";
import type { Field, Method } from "../../program/declarations.js";
import type { Handles, Handout } from "./handles.js";
import { innerContainersOf } from "./inner-containers.js";
import { SetUp } from "./set-up.js";

/** A container that a lock guards, and the methods that let clients reach it without that lock. */
export interface LeakedState {
  readonly field: Field;
  readonly guard: Guard;
  readonly isDeclared: boolean;
  /** What gets out is a collection inside the field's map. */
  readonly isInner: boolean;
  /** A change to the container under the lock. */
  readonly writer: Occurrence;
  readonly handouts: readonly Handout[];
}

const COLLECTIONS = ["java/util/Collection", "java/util/Map"];
const VIEWS = /^(?:keySet|values|entrySet|iterator|listIterator|subList)$/;

export class Leaks {
  private readonly setUp: SetUp;

  constructor(
    private readonly analysis: Analysis,
    private readonly inference: Inference,
    private readonly handles: Handles,
  ) {
    this.setUp = new SetUp(analysis);
  }

  all(isStrict: boolean): LeakedState[] {
    const { accesses, declared, program } = this.analysis;
    const annotated = declared.members().flatMap((member) => ("isVolatile" in member ? member : []));
    return [...new Set([...annotated, ...this.inference.discipline.fieldsNearLocks()])].flatMap((field) => {
      if (!accesses.mayHoldContainer(field) || this.inference.races.isDisclaimed(field.owner)) return [];
      if (program.usage.readersOf(field).every(({ returnType }) => returnType.length === 1)) return [];
      return this.of(field, isStrict) ?? [];
    });
  }

  private of(field: Field, isStrict: boolean): LeakedState | undefined {
    const { accesses, occurrences, values } = this.analysis;
    const safety = values.safetyOf(field);
    if (!accesses.hasContents(field) || (safety !== undefined && safety !== "unsafe")) return undefined;
    const loads = this.handles.loadsOf(field);
    const whole = this.handles.handoutsOf(loads).filter((handout) => !this.isHandedOver(field, handout));
    const changes = accesses.of(field).filter(({ part, isWrite }) => part === "contents" && isWrite);
    const leaked =
      whole.length > 0 ? this.judge(field, whole, changes.flatMap(occurrences.ofAccess), isStrict) : undefined;
    const inner = leaked ? undefined : innerContainersOf(this.analysis, loads);
    if (inner === undefined) return leaked;
    const parts = this.handles.handoutsOf(inner.lookUps).filter(({ load }) => !this.removesFrom(field, load.method));
    const ofParts =
      parts.length > 0 ? this.judge(field, parts, inner.changes.flatMap(occurrences.ofAccess), isStrict) : undefined;
    return ofParts && { ...ofParts, isInner: true };
  }

  private judge(
    field: Field,
    all: readonly Handout[],
    changes: readonly Occurrence[],
    isStrict: boolean,
  ): LeakedState | undefined {
    const { declared, locksets, program } = this.analysis;
    const { discipline, intent } = this.inference;
    const annotation = declared.on(field).at(0);
    const guard = annotation ? annotation.guard : discipline.of(field).guard;
    if (guard === undefined || !guard.locks[0].path.isVisibleToCallers) return undefined;
    const writer = changes
      .filter((each) => (annotation ? discipline.protects(guard, each) : discipline.isDeliberate(each, guard)))
      .find((each) => isStrict || !this.isFilling(field, each));
    if (writer === undefined) return undefined;
    // A lock that some changes miss does not guard the contents. A getter that takes no lock, in a class that is not
    // wholly safe or that reads without the lock anyway, promises nothing.
    const getters = new Set(all.map(({ load }) => load.method));
    const readsUnlocked = discipline
      .of(field)
      .missing.some(
        ({ access }) =>
          access.part === "contents" &&
          !getters.has(access.load.op === "invoke" ? program.targets(access.load)[0] : access.method),
      );

    const isPromised =
      field.isStatic ||
      all.some(({ load }) => locksets.mayHold(load).length > 0) ||
      (intent.isMostlyProtected(field.owner) && !readsUnlocked);
    const isKept = changes.every((each) => isSingleThreaded(each) || discipline.protects(guard, each));
    if (!annotation && !isStrict && (!isKept || !isPromised || program.models.hasOneUser(field.owner.name)))
      return undefined;
    const racing = this.racingMethods(field, guard);
    const likely =
      annotation || isStrict ? all : all.filter((handout) => this.meetsChanges(field, guard, handout, changes));
    const handouts = likely.filter(
      (handout) => !racing.has(handout.method) && !this.leavesLockToCallers(field, guard, handout),
    );
    const isDeclared = annotation !== undefined;
    return handouts.length > 0 ? { field, guard, isDeclared, isInner: false, writer, handouts } : undefined;
  }

  /** The container goes on changing while the caller has it, and the caller has no reason to know. */
  private meetsChanges(field: Field, guard: Guard, { method, load }: Handout, changes: readonly Occurrence[]): boolean {
    const { locksets, program } = this.analysis;
    const { hierarchy } = program;
    const { owner } = field;
    const isWiping = ({ access: { instruction } }: Occurrence): boolean =>
      instruction.op === "invoke" && instruction.operand.method.name === "fill";
    if (changes.every(isWiping) || this.setUp.fillsFirst(load, changes)) return false;
    const isLocked = locksets.mayHold(load).length > 0 || locksets.takesLocks(method);
    if (!isLocked && !this.isInSmallDesign(method)) return false;
    if (field.isStatic || changes.some(({ isInTask }) => isInTask)) return true;
    const { path } = guard.locks[0];
    // Another class's static lock guards the making of these objects, and not their use.
    if (path.isGlobal && hierarchy.topLevel(method.owner) !== hierarchy.topLevel(owner)) return false;
    // The views of a synchronized collection are live by contract, and are walked under its monitor.
    const isCollection = COLLECTIONS.some((type) => hierarchy.isSubtype(owner.name, type));
    if (isCollection && path.kind === "this" && VIEWS.test(method.name)) return false;
    if (this.setUp.isBean(owner) && !owner.fields.some(({ isVolatile }) => isVolatile) && path.kind === "this")
      return false;
    return this.analysis.monitoring.isCompact(owner) || this.inference.intent.isWhollyProtected(owner);
  }

  /** Elsewhere a getter that takes no lock is as a rule for tests, or for a time when nothing changes. */
  private isInSmallDesign(getter: Method): boolean {
    const { monitoring, program } = this.analysis;
    const callers = program.callers(getter);
    return (
      monitoring.isSelfContained(getter.owner) ||
      (callers.length > 0 && [getter, ...callers].every(({ owner }) => monitoring.isCompact(owner)))
    );
  }

  /** The methods in which, or with whose result, the field is used unlocked. That is the same fault, with its own finding. */
  private racingMethods(field: Field, guard: Guard): Set<Method> {
    const { declared, occurrences, program } = this.analysis;
    const { discipline, races } = this.inference;
    const unlocked =
      declared.on(field).length > 0
        ? occurrences.of(field).filter((each) => !discipline.protects(guard, each))
        : races.harmfulOn(discipline.of(field)).map(({ unguarded }) => unguarded);
    return new Set(
      unlocked.flatMap(({ access: { method, load } }) => (load.op === "invoke" ? program.targets(load) : method)),
    );
  }

  private removesFrom(field: Field, method: Method): boolean {
    return this.analysis.accesses
      .in(method)
      .some(
        ({ field: used, instruction }) =>
          used === field &&
          instruction.op === "invoke" &&
          /^(?:remove|clear|put)$/.test(instruction.operand.method.name),
      );
  }

  /** The method puts another container into the field, so the one that it returns is the caller's alone. */
  private isHandedOver(field: Field, { load: { method, instruction: load } }: Handout): boolean {
    const { program } = this.analysis;
    const body = program.body(method)!;
    const handles = this.handles.from(method, load.result);
    return program
      .storesIn(method, field)
      .some((store) => dominatorsOf(body).precedes(load, store) && !handles.has(store.args.at(-1)!));
  }

  /** The change fills a container that the same method has just made, before anyone is given it. */
  private isFilling(field: Field, { access, context }: Occurrence): boolean {
    const { idioms, program } = this.analysis;
    const sites = [access, ...(context.caller ? [context.caller.call] : [])];
    return (
      chainOf(context).some(({ method }) => idioms.isInSetUp({ ...access, method })) ||
      sites.some(({ method, instruction }) =>
        program
          .storesIn(method, field)
          .some(
            (store) => canReach(store, instruction) && dominatorsOf(program.body(method)!).precedes(store, instruction),
          ),
      )
    );
  }

  /** It says that its callers hold the lock, or they all do. */
  private leavesLockToCallers(field: Field, guard: Guard, handout: Handout): boolean {
    const { aliases, contexts, declared, identity, locksets } = this.analysis;
    const { method } = handout;
    if (declared.presumedBy(method).length > 0 || (locksets.flowOf(method)?.presumed.size ?? 0) > 0) return true;
    const object = field.isStatic ? undefined : aliases.roots.this;
    const starts = contexts.of(method).filter(({ origin, caller }) => origin === "entry" && caller === undefined);
    return starts.some((start) =>
      clientsHold(
        this.analysis,
        start,
        ({ locks }) => holding(identity, method, locks, guard, object, field.owner) !== "none",
      ),
    );
  }
}
