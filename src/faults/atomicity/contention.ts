import type { Analysis } from "../../analysis/analysis.js";
import { chainOf, type Context, startOf } from "../../analysis/contexts.js";
import type { Task } from "../../analysis/tasks.js";
import { canReach } from "../../ir/reachability.js";
import type { JavaClass, Method } from "../../program/declarations.js";
import { indexBy } from "../../program/group-by.js";
import { memo } from "../../program/memo.js";
import type { Step } from "./steps.js";

const CLIENT_LEVELS = 2;
const MAX_CLIENTS = 64;
const MAX_CHAIN = 3;
/** Classes implement these out of habit, and not so that clients will have their objects by these types. */
const HABITUAL_TYPES = new Set(["java/lang/Object", "java/lang/AutoCloseable", "java/io/Closeable"]);
const HABITUAL_METHODS = new Map([
  ["toString", "java/lang/Object"],
  ["close", "java/lang/AutoCloseable"],
]);
const COORDINATES = /^java\/(?:util\/concurrent\/(?:atomic\/|locks\/|\w*Executor)|lang\/Thread(?:Local)?$)/;

/**
 * Looks for a reason to think that two threads change one object at the same time. A lock or a volatile shows only that
 * there is a second thread, which in a large design is as a rule a reader, with one writer by a protocol not seen here.
 */
export class Contention {
  constructor(private readonly analysis: Analysis) {}

  isLikely(step: Step, victim: Context, intruder: Context): boolean {
    return this.standsAlone(step, victim) || this.isShown(step, victim, intruder);
  }

  /** The class says that it is thread-safe, or the program starts the two threads. */
  isShown({ method }: Step, victim: Context, intruder: Context): boolean {
    if (this.analysis.program.hierarchy.lineage(method.owner.name).some((type) => type.annotation("ThreadSafe")))
      return true;
    // Far below a thread root, or below those of two classes, nothing says that the object is the same.
    const [ours, theirs] = [victim, intruder].map((context) =>
      chainOf(context).length > MAX_CHAIN
        ? []
        : this.tasksBehind(context).filter((task) => !mayBeSerial(task) && this.isShort(task.body)),
    );
    const meet = (a: Task, b: Task): boolean =>
      a === b
        ? a.isRepeated || a.runner === "pool"
        : a.method === b.method
          ? canReach(a.instruction, b.instruction) || canReach(b.instruction, a.instruction)
          : a.body !== b.body && a.method.owner === b.method.owner;
    return ours.some((task) => theirs.some((other) => meet(task, other)));
  }

  /** Both are tasks for an executor that may well run one at a time. */
  mayShareThread(victim: Context, intruder: Context): boolean {
    return [victim, intruder].every((context) => {
      if (context.origin !== "thread") return false;
      const tasks = this.tasksBehind(context);
      return tasks.length > 0 ? tasks.every(mayBeSerial) : startOf(context).method.owner.isLocal;
    });
  }

  /**
   * The object may well have one thread. It is an argument, or the program makes it for its own use, and a concurrent
   * collection, which is often chosen out of habit, is all that its class has to do with threads. A map that is filled on
   * demand is a cache, and a concurrent one is as a rule chosen because it is shared.
   */
  mayBeConfined({ method, place, operation: { field } }: Step, isFilledOnDemand: boolean): boolean {
    if (place.root.kind === "parameter") return true;
    if (place.isGlobal || isFilledOnDemand) return false;
    const { owner } = field ?? method;
    const isMade = this.analysis.program.usage.creatorsOf(owner.name).some((maker) => maker.owner !== owner);
    return isMade && ![owner, method.owner].some(this.coordinatesThreads);
  }

  /** The chain starts at a method of a hidden class, which neither the program nor a client has a reason to call. */
  isUnused(context: Context): boolean {
    const { method, origin } = startOf(context);
    const { program, entrances, monitoring } = this.analysis;
    const { hierarchy, dispatch, usage } = program;
    const { owner } = method;
    const declarer = HABITUAL_METHODS.get(method.name);
    if (origin !== "entry" || declarer === undefined || entrances.isPublic(method)) return false;
    const offersIt = (type: string): boolean =>
      type !== owner.name && !HABITUAL_TYPES.has(type) && hierarchy.isSubtype(type, declarer);
    const namesIt = (caller: Method): boolean =>
      program
        .callsFrom(caller, method)
        .some((call) => call.op !== "invoke" || !HABITUAL_TYPES.has(call.operand.method.owner));
    return (
      hierarchy.isSubtype(owner.name, declarer) &&
      ![...hierarchy.supertypes(owner.name)].some(offersIt) &&
      dispatch.overridden(method).every((above) => HABITUAL_TYPES.has(above.owner.name)) &&
      usage.creatorsOf(owner.name).length > 0 &&
      !monitoring.isSelfContained(owner) &&
      !program.callers(method).some(namesIt)
    );
  }

  /** The state belongs to the class whose code this is, which therefore answers for its consistency. */
  isOwnState({ method, operation: { field } }: Step): boolean {
    return field === undefined || this.areKin(method.owner, field.owner);
  }

  /** The chain of calls starts in the class whose code this is. */
  startsAtHome({ method }: Step, context: Context): boolean {
    return this.areKin(startOf(context).method.owner, method.owner);
  }

  private readonly coordinatesThreads = memo((type: JavaClass): boolean => {
    const { program, locksets } = this.analysis;
    return [...program.hierarchy.enclosingClasses(type), ...program.hierarchy.lineage(type.name)].some(
      ({ isInput, fields, methods }) =>
        isInput &&
        (fields.some((field) => field.isVolatile || COORDINATES.test(field.type)) ||
          methods.some((method) => locksets.takesLocks(method))),
    );
  });

  /** A task that is written for the occasion, as against a worker that serves objects of its own. */
  private isShort({ isLambdaBody, owner }: Method): boolean {
    return isLambdaBody || owner.isLocal || this.isSmall(owner);
  }

  private areKin(a: JavaClass, b: JavaClass): boolean {
    const { hierarchy } = this.analysis.program;
    const around = hierarchy.enclosingClasses(b);
    return hierarchy
      .enclosingClasses(a)
      .some(({ name }) => around.some((each) => hierarchy.areRelated(name, each.name)));
  }

  /** Small classes that no large one drives have no room for a protocol: sharing is what they are for. */
  private standsAlone({ method, operation: { field } }: Step, context: Context): boolean {
    const entry = startOf(context).method;
    return (
      [method.owner, field?.owner ?? method.owner, entry.owner].every(this.isSmall) &&
      [entry, method].every(this.hasOnlySmallClients)
    );
  }

  private readonly hasOnlySmallClients = memo((entry: Method): boolean => {
    const { program } = this.analysis;
    const { topLevel } = program.hierarchy;
    const levels = new Map([[entry, 0]]);
    for (const [callee, level] of levels) {
      for (const caller of level < CLIENT_LEVELS ? program.callers(callee) : []) {
        if (levels.size > MAX_CLIENTS || !this.isSmall(caller.owner)) return false;
        if (!levels.has(caller)) levels.set(caller, level + Number(topLevel(caller.owner) !== topLevel(callee.owner)));
      }
    }
    return true;
  });

  private readonly isSmall = memo((type: JavaClass): boolean => this.analysis.monitoring.isCompact(type));

  /** The tasks that run a chain of calls, or call the public method where it starts. */
  private tasksBehind(context: Context): readonly Task[] {
    const { method, origin } = startOf(context);
    const roots = origin === "entry" ? this.analysis.program.callers(method) : [method];
    return roots.flatMap((root) => this.tasksByBody().get(root) ?? []);
  }

  private readonly tasksByBody = memo<void, ReadonlyMap<Method, readonly Task[]>>(() =>
    indexBy(this.analysis.tasks, ({ body }) => body),
  );
}

function mayBeSerial({ runner }: Task): boolean {
  return runner === "serial" || runner === "executor";
}
