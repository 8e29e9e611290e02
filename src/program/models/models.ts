import type { MemberRef } from "../../classfile/constant-pool.js";
import type { Method } from "../declarations.js";
import type { Hierarchy } from "../hierarchy.js";
import { memo } from "../memo.js";
import {
  ARGUMENT_USES,
  type ContentsUse,
  IDENTITIES,
  RECEIVER_USES,
  type Safety,
  SAFETY_OF_FACTORIES,
  SAFETY_OF_TYPES,
  SINGLE_USER_TYPES,
} from "./containers.js";
import { ATOMIC_OPERATIONS, type AtomicOperation } from "./atomics.js";
import { type CustomModels, type CustomTables, customTables } from "./custom.js";
import { HABITUAL_MONITORS, LOCK_OPERATIONS, LOCK_TYPES, type LockOperation } from "./locks.js";
import { MethodTable, typeNames, words } from "./method-table.js";
import { TOOL_USES } from "./stateful-objects.js";
import {
  CALLBACK_USES,
  type CallbackUse,
  CONCURRENT_ENTRIES,
  EXCLUSIVE_PHASES,
  type Ordering,
  ORDERINGS,
  PARALLEL_EXECUTORS,
  SERIAL_EXECUTORS,
  SET_UP_ANNOTATIONS,
  STREAM_MODES,
  TASK_METHODS,
  TASK_TYPES,
  THREAD_TESTS,
} from "./threads.js";

/** What is known of libraries without their code. The knowledge itself is the data in this folder. */
export class Models {
  /** The part of it that the user gave, which comes before the rest. */
  readonly custom: CustomTables;
  /** How the user's own executors run their tasks. */
  readonly customExecutors: MethodTable<"pool" | "serial">;
  readonly lockOperations: MethodTable<LockOperation>;
  readonly callbackUses: MethodTable<CallbackUse>;
  readonly streamModes: MethodTable<"parallel" | "sequential">;
  readonly serialExecutors: MethodTable<true>;
  readonly parallelExecutors: MethodTable<true>;
  readonly orderings: MethodTable<Ordering>;
  readonly concurrentEntries: MethodTable<string>;
  readonly factories: MethodTable<Safety | "as-argument">;
  readonly receiverUses: MethodTable<ContentsUse>;
  /** Without formats, digests and the like, whose methods' names say nothing of another class's. */
  readonly containerUses: MethodTable<ContentsUse>;
  readonly argumentUses: MethodTable<readonly (ContentsUse | "reads")[]>;
  readonly identities: MethodTable<true>;
  readonly atomicOperations: MethodTable<AtomicOperation>;
  readonly habitualMonitors: MethodTable<true>;
  readonly threadTests: MethodTable<true>;
  readonly taskMethods: ReadonlySet<string> = new Set(words(TASK_METHODS));
  private readonly exclusivePhases: MethodTable<true>;
  private readonly setUpAnnotations = words(SET_UP_ANNOTATIONS);
  private readonly singleUserTypes = typeNames(SINGLE_USER_TYPES);
  private readonly taskTypes = typeNames(TASK_TYPES);
  private readonly lockTypes = typeNames(LOCK_TYPES);
  private readonly safeties = new Map(
    SAFETY_OF_TYPES.flatMap(({ types, is }) => typeNames(types).map((type) => [type, is] as const)),
  );

  constructor(
    private readonly hierarchy: Hierarchy,
    given: CustomModels,
  ) {
    const custom = (this.custom = customTables(given, hierarchy));
    for (const { types, is } of custom.safeties) this.safeties.set(types, is);
    this.customExecutors = new MethodTable(custom.executors, hierarchy);
    this.lockOperations = new MethodTable([...custom.lockOperations, ...LOCK_OPERATIONS], hierarchy);
    this.callbackUses = new MethodTable([...custom.callbackUses, ...CALLBACK_USES], hierarchy);
    this.streamModes = new MethodTable(STREAM_MODES, hierarchy);
    this.serialExecutors = new MethodTable(SERIAL_EXECUTORS, hierarchy);
    this.parallelExecutors = new MethodTable(PARALLEL_EXECUTORS, hierarchy);
    this.orderings = new MethodTable(ORDERINGS, hierarchy);
    this.concurrentEntries = new MethodTable(CONCURRENT_ENTRIES, hierarchy);
    this.factories = new MethodTable(SAFETY_OF_FACTORIES, hierarchy);
    this.receiverUses = new MethodTable([...custom.receiverUses, ...TOOL_USES, ...RECEIVER_USES], hierarchy);
    this.containerUses = new MethodTable(RECEIVER_USES, hierarchy);
    this.argumentUses = new MethodTable(ARGUMENT_USES, hierarchy);
    this.identities = new MethodTable(IDENTITIES, hierarchy);
    this.atomicOperations = new MethodTable(ATOMIC_OPERATIONS, hierarchy);
    this.habitualMonitors = new MethodTable(HABITUAL_MONITORS, hierarchy);
    this.threadTests = new MethodTable(THREAD_TESTS, hierarchy);
    this.exclusivePhases = new MethodTable(EXCLUSIVE_PHASES, hierarchy);
  }

  /** It is taken by a call, not by `synchronized`. */
  isExplicitLock(type: string): boolean {
    return this.lockTypes.some((lock) => this.hierarchy.isSubtype(type, lock)) || this.isCustomLock(type);
  }

  isCustomLock(type: string): boolean {
    return this.custom.lockTypes.some((lock) => this.hierarchy.isSubtype(type, lock));
  }

  /** `Object.wait`, or `Condition.await` in one of its forms. */
  releasesWhileWaiting(ref: MemberRef): boolean {
    if (this.orderings.get(ref) !== "awaits") return false;
    return ref.name === "wait" || this.hierarchy.isSubtype(ref.owner, "java/util/concurrent/locks/Condition");
  }

  hasOneUser(type: string): boolean {
    return this.singleUserTypes.some((each) => this.hierarchy.isSubtype(type, each));
  }

  isTaskType(type: string): boolean {
    return this.taskTypes.some((task) => this.hierarchy.isSubtype(type, task));
  }

  /** No other thread can use the method's receiver while it runs. */
  runsAlone(method: Method): boolean {
    if (method.isStatic) return false;
    if (method.isConstructor) return true;
    if (this.exclusivePhases.get({ owner: method.owner.name, name: method.name })) {
      return method.name !== "readObject" || method.visibility === "private";
    }
    return method.annotations.length > 0 && this.setUpAnnotations.some((name) => method.annotation(name));
  }

  /** Undefined where nothing is known, as of `List`, or of a subclass that adds locking of its own. */
  readonly safetyOf = memo((type: string): Safety | undefined => {
    if (type.startsWith("[")) return "unsafe";
    for (const name of this.hierarchy.supertypes(type)) {
      const known = this.safeties.get(name);
      if (known) return known;
      const declared = this.hierarchy.classNamed(name);
      if (declared?.annotation("NotThreadSafe")) return "unsafe";
      if (declared?.annotation("Immutable")) return "immutable";
      if (declared?.annotation("ThreadSafe")) return "concurrent";
      if (declared?.methods.some((method) => method.isSynchronized)) return undefined;
    }
    return undefined;
  });
}
