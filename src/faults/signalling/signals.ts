import type { Analysis } from "../../analysis/analysis.js";
import { constantTruth } from "../../analysis/conditions.js";
import type { Lock } from "../../analysis/lock.js";
import type { Path } from "../../analysis/path.js";
import type { MemberRef } from "../../classfile/constant-pool.js";
import type { Invoke, Value } from "../../ir/instruction.js";
import type { Field, Method } from "../../program/declarations.js";
import { indexBy } from "../../program/group-by.js";
import { memo } from "../../program/memo.js";
import { MethodTable } from "../../program/models/method-table.js";
import {
  CONDITION_SIGNALS,
  MONITOR_SIGNALS,
  MONITOR_WAIT_HELPERS,
  type SignalKind,
} from "../../program/models/waiting.js";
import type { Site } from "../../program/program.js";
import type { Referent, Referents } from "./referents.js";

/** A call that waits on, or notifies, a monitor or a `Condition`. */
export interface Signal extends Site<Invoke> {
  readonly kind: SignalKind;
  readonly isCondition: boolean;
  readonly isTimed: boolean;
  /** Its timeout is a constant: an interval, and not a deadline that a caller chose. */
  readonly isPolling: boolean;
  /** The monitor's object, or the `Condition`. */
  readonly path: Path;
  readonly referent: Referent;
  /** What the call needs held. Undefined for a `Condition` whose maker is not known. */
  readonly lock: Lock | undefined;
}

const MAX_FACTORY_DEPTH = 3;
/** Of the signals on one object, so that pairing them stays cheap. */
export const MAX_PEERS = 64;

/** Finds the waits and notifications, and ties each `Condition` to the lock that made it. */
export class Signals {
  private readonly conditions: MethodTable<SignalKind>;
  private readonly helpers: MethodTable<true>;

  constructor(
    private readonly analysis: Analysis,
    private readonly referents: Referents,
  ) {
    this.conditions = new MethodTable(CONDITION_SIGNALS, analysis.program.hierarchy);
    this.helpers = new MethodTable(MONITOR_WAIT_HELPERS, analysis.program.hierarchy);
  }

  readonly all = memo<void, readonly Signal[]>(() => {
    const names = [...MONITOR_SIGNALS.keys()].map((signature) => signature.slice(0, signature.indexOf("(")));
    return this.analysis.program
      .callsTo(
        new Set([...names, ...this.conditions.names, ...this.helpers.names]),
        (ref) => this.kindOf(ref) !== undefined,
      )
      .flatMap((site) => this.describe(site) ?? []);
  });

  at({ instruction }: Site): Signal | undefined {
    return instruction.op === "invoke" ? this.byInstruction().get(instruction) : undefined;
  }

  in(method: Method): readonly Signal[] {
    return this.byMethod().get(method) ?? [];
  }

  /** The notifications that are known to be on this object. */
  notifying(referent: Referent): Signal[] {
    const family = this.referents.family(referent);
    const candidates = family === undefined ? [] : (this.notificationsByFamily().get(family) ?? []);
    return candidates.slice(0, MAX_PEERS).filter((each) => this.referents.compare(each.referent, referent) === "same");
  }

  private readonly byInstruction = memo<void, ReadonlyMap<Invoke, Signal>>(
    () => new Map(this.all().map((signal) => [signal.instruction, signal])),
  );

  private readonly byMethod = memo<void, ReadonlyMap<Method, Signal[]>>(() =>
    indexBy(this.all(), ({ method }) => method),
  );

  private readonly notificationsByFamily = memo<void, ReadonlyMap<unknown, Signal[]>>(() =>
    indexBy(
      this.all().filter(({ kind }) => kind !== "wait"),
      ({ referent }) => this.referents.family(referent),
    ),
  );

  private kindOf(ref: MemberRef): SignalKind | undefined {
    return (
      MONITOR_SIGNALS.get(ref.name + ref.descriptor) ?? (this.helpers.get(ref) ? "wait" : this.conditions.get(ref))
    );
  }

  private describe({ method, instruction }: Site<Invoke>): Signal | undefined {
    const { aliases, identity, locksets, program } = this.analysis;
    const ref = instruction.operand.method;
    const [object, ...timeout] = instruction.args.slice(this.helpers.get(ref) ? 1 : 0);
    const body = program.body(method)!;
    if (instruction.operand.dispatch === "static" || body.kinds[object] !== "ref") return undefined;
    if (locksets.at({ method, instruction }) === undefined) return undefined;
    const path = aliases.pathOf(method, object);
    const isCondition = this.conditions.get(ref) !== undefined;
    // The platform's own implementation of a wait, and a `Condition` that delegates to another, are no uses of one.
    if (this.kindOf({ owner: method.owner.name, name: method.name, descriptor: method.descriptor })) return undefined;
    // To use the monitor of a `Condition`, a latch or the like is a fault of its own.
    if (!isCondition && path.kind !== "this" && this.isSynchroniser(aliases.typeOf(method, path))) return undefined;
    const maker = isCondition ? this.makerOf(method, path, 0) : path;
    // `wait(0)` waits for ever.
    const isTimed = timeout.some((value) => isCondition || constantTruth(body, value) !== false);
    return {
      method,
      instruction,
      kind: this.kindOf(ref)!,
      isCondition,
      isTimed,
      isPolling: isTimed && body.definitions[timeout[0]]?.op === "const",
      path,
      referent: this.referents.of(method, path),
      lock: maker && identity.lock(maker, isCondition ? "exclusive" : "monitor"),
    };
  }

  private isSynchroniser(type: string): boolean {
    const { models, hierarchy } = this.analysis.program;
    return (
      type.startsWith("java/util/concurrent/") ||
      models.isExplicitLock(type) ||
      hierarchy.isSubtype(type, "java/util/concurrent/locks/Condition")
    );
  }

  private makerOf(method: Method, condition: Path, depth: number): Path | undefined {
    const { program, aliases, values } = this.analysis;
    if (depth > MAX_FACTORY_DEPTH) return undefined;
    if (condition.field) {
      const makers = values
        .storesTo(condition.field)
        .map((store) => this.asFieldOf(store, this.makerOfValue(store.method, store.value, depth + 1)));
      const maker = only(makers);
      return maker?.isGlobal ? maker : condition.parent && maker?.rebase(aliases.roots.this, condition.parent);
    }
    const made = condition.kind === "value" ? program.body(method)?.definitions[condition.index] : undefined;
    return made?.op === "invoke" ? this.makerOfValue(method, made.result, depth) : undefined;
  }

  private makerOfValue(method: Method, value: Value, depth: number): Path | undefined {
    const { program, aliases } = this.analysis;
    const call = program.body(method)?.definitions[value];
    if (depth > MAX_FACTORY_DEPTH) return undefined;
    if (call?.op !== "invoke") return this.makerOf(method, aliases.pathOf(method, value), depth + 1);
    const ref = call.operand.method;
    if (ref.name === "newCondition" && call.args.length > 0 && program.models.isExplicitLock(ref.owner))
      return aliases.pathOf(method, call.args[0]);
    const factory = only(program.targets(call));
    const returned = (factory ? program.instructions(factory) : []).flatMap(({ op, args }) =>
      op === "return" ? args : [],
    );
    const maker = returned.length === 1 ? this.makerOfValue(factory!, returned[0], depth + 1) : undefined;
    return maker && aliases.inCaller(maker, method, call);
  }

  /** A constructor may name the lock by a variable, and later code by the field that the variable goes into. */
  private asFieldOf({ method, object }: Site & { object: Value }, maker: Path | undefined): Path | undefined {
    const { program, aliases } = this.analysis;
    if (maker === undefined || maker.isGlobal) return maker;
    if (object > 0) return undefined;
    if (maker.root.kind === "this") return maker;
    const holder = method.owner.fields.find(
      (field: Field) =>
        field.descriptor.length > 1 &&
        program.storesIn(method, field).some(({ args }) => aliases.pathOf(method, args.at(-1)!) === maker.root),
    );
    return holder && maker.rebase(maker.root, aliases.field(holder.isStatic ? undefined : aliases.roots.this, holder));
  }
}

function only<Item>(items: readonly Item[]): Item | undefined {
  return items.every((item) => item === items[0]) ? items[0] : undefined;
}
