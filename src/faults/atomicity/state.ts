import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { isFresh } from "../../analysis/escape.js";
import type { Guard } from "../../analysis/guard.js";
import type { Lock } from "../../analysis/lock.js";
import type { Path } from "../../analysis/path.js";
import type { Discipline } from "../../inference/discipline.js";
import { type Instruction, type Invoke, NO_VALUE, type Value } from "../../ir/instruction.js";
import type { Field, Method } from "../../program/declarations.js";
import { indexBy } from "../../program/group-by.js";
import { memo } from "../../program/memo.js";
import type { AtomicOperation } from "../../program/models/atomics.js";
import type { Site } from "../../program/program.js";
import { sameLists, sameParts, sameRecords } from "../../program/same.js";

/** What makes a single operation safe. */
export type Shield = "guard" | "volatile" | "atomic" | "concurrent" | "synchronized";

/** An operation on shared state that is safe by itself, or under its guard. */
export interface Operation extends Site {
  /** The field with its object, or the atomic or collection. */
  readonly place: Path;
  /** Absent for an atomic or collection that is in no field. */
  readonly field: Field | undefined;
  readonly part: Access["part"];
  readonly shield: Shield;
  /** The guard, or a synchronized collection's monitor. */
  readonly lock: Lock | undefined;
  readonly effect: AtomicOperation | "removes";
  /** The value whose freshness tells whether another thread can have the state; `NO_VALUE` for a static field. */
  readonly object: Value;
  /** It is a call on the container, or on a view of it, and not one that is given the container. */
  readonly isOnReceiver: boolean;
}

export function changes({ effect }: Pick<Operation, "effect">): boolean {
  return effect !== "reads";
}

/** The container's method that it calls, if that is what it does. */
export function nameOf({ instruction, isOnReceiver }: Operation): string {
  return instruction.op === "invoke" && isOnReceiver ? instruction.operand.method.name : "";
}

const NO_OPERATIONS: ReadonlyMap<Instruction, readonly Operation[]> = new Map();

/** Finds the operations on protected state. What no lock or type protects is a matter for the rules on races. */
export class SharedState {
  constructor(
    private readonly analysis: Analysis,
    private readonly discipline: Discipline,
  ) {}

  private readonly nearLocks = memo<void, ReadonlySet<Field>>(() => new Set(this.discipline.fieldsNearLocks()));

  /** A guard that is declared, meant, or never missed. */
  readonly guardOf = memo(
    (field: Field): Guard | undefined => {
      const declared = this.analysis.declared.on(field).at(0)?.guard;
      if (declared || !this.nearLocks().has(field)) return declared;
      const { guard, deliberate, missing } = this.discipline.of(field);
      return deliberate.length > 0 || missing.length === 0 ? guard : undefined;
    },
    (a, b) => a === b || (a !== undefined && b !== undefined && sameParts(a, b)),
  );

  /** The guard of a field of this object. */
  lockFor({ field, path }: Pick<Access, "field" | "path">): Lock | undefined {
    const lock = this.guardOf(field)?.locks[0];
    const actual = lock?.path.root.kind === "this" && path ? lock.path.rebase(lock.path.root, path) : lock?.path;
    return actual && this.analysis.identity.lock(actual, lock!.mode);
  }

  readonly in = memo(
    (method: Method): ReadonlyMap<Instruction, readonly Operation[]> => {
      const { accesses, program, escape } = this.analysis;
      const ofFields = accesses.in(method).flatMap((access) => this.ofAccess(access) ?? []);
      const ofCalls = program
        .instructions(method)
        .flatMap((call) => (call.op === "invoke" ? (this.ofCall(method, call) ?? []) : []));
      const isShared = (operation: Operation): boolean =>
        operation.object === NO_VALUE || !isFresh(escape.freshness(operation, operation.object), 0);
      const shared = [...ofFields, ...ofCalls].filter(isShared);
      return shared.length === 0 ? NO_OPERATIONS : indexBy(shared, ({ instruction }) => instruction);
    },
    (a, b) => sameLists([...a.values()], [...b.values()], sameRecords),
  );

  /** All that is done to a field or to what is in it. */
  readonly on = memo((field: Field): readonly Operation[] =>
    this.analysis.program.usage.usersOf(field).flatMap((user) => this.byField(user).get(field) ?? []),
  );

  private readonly byField = memo((method: Method): ReadonlyMap<Field | undefined, readonly Operation[]> =>
    indexBy(
      [...this.in(method).values()].flatMap((each) => each),
      ({ field }) => field,
    ),
  );

  /** Judged by the declared type where that tells, and by what is stored where it is only `Map` or `List`. */
  shieldOf(field: Field): Shield | undefined {
    const { accesses, values } = this.analysis;
    if (field.descriptor.length === 1 || field.isCompilerMade) return undefined;
    const declared = this.shieldOfType(field.type);
    if (declared !== undefined || !accesses.mayHoldContainer(field)) return declared;
    const safety = values.safetyOf(field);
    return safety === "concurrent" || safety === "synchronized" ? safety : undefined;
  }

  private readonly shieldOfType = memo((type: string): Shield | undefined => {
    const { models, hierarchy } = this.analysis.program;
    if (!hierarchy.isPlatform(type)) return undefined;
    if (models.atomicOperations.get({ owner: type, name: "lazySet" })) return "atomic";
    const safety = models.safetyOf(type);
    return safety === "concurrent" || safety === "synchronized" ? safety : undefined;
  });

  private ofAccess(access: Access): Operation | undefined {
    const { method, instruction, field, part, isWrite, path, object } = access;
    if (field.isCompilerMade || (part === "field" && field.isFinal)) return undefined;
    const isVolatile = part === "field" && field.isVolatile;
    const lock = isVolatile ? undefined : this.lockFor(access);
    if (!isVolatile && (lock === undefined || (part === "contents" && this.shieldOf(field) !== undefined)))
      return undefined;
    const removes =
      part === "contents" &&
      instruction.op === "invoke" &&
      this.analysis.program.models.receiverUses.get(instruction.operand.method) === "removes";
    const place = path ? path.dot(field) : this.analysis.aliases.roots.static(field);
    return {
      method,
      instruction,
      place,
      field,
      part,
      shield: isVolatile ? "volatile" : "guard",
      lock,
      effect: removes ? "removes" : isWrite ? "writes" : "reads",
      object,
      isOnReceiver:
        instruction.op === "invoke" &&
        instruction.operand.dispatch !== "static" &&
        instruction.args.indexOf(access.load.result) <= 0,
    };
  }

  private ofCall(method: Method, call: Invoke): Operation | undefined {
    const { aliases, identity, program } = this.analysis;
    const { dispatch, method: ref } = call.operand;
    if (
      dispatch === "static" ||
      ref.name === "<init>" ||
      !(ref.owner.startsWith("java/util/") || ref.owner === "java/lang/StringBuffer")
    )
      return undefined;
    const place = aliases.pathOf(method, call.args[0]);
    const field = place.field?.isCompilerMade ? undefined : place.field;
    const shield = field ? this.shieldOf(field) : place.kind === "this" ? undefined : this.shieldOfType(ref.owner);
    const use = program.models.receiverUses.get(ref);
    const atomic = program.models.atomicOperations.get(ref);
    if (
      shield === undefined ||
      use === "ignores" ||
      use === "views" ||
      use === "traverses" ||
      (shield === "atomic" && atomic === undefined)
    )
      return undefined;
    const isConditionalRemoval = ref.name === "remove" && call.args.length === 3;
    const effect = atomic ?? (isConditionalRemoval ? "compares" : (use ?? "reads"));
    const lock = shield === "synchronized" ? identity.lock(place, "monitor") : undefined;
    return {
      method,
      instruction: call,
      place,
      field,
      part: "contents",
      shield,
      lock,
      effect,
      object: place.isGlobal ? NO_VALUE : call.args[0],
      isOnReceiver: true,
    };
  }
}
