import type { Instruction, Value } from "../ir/instruction.js";
import { compact } from "../program/compact.js";
import type { JavaClass, Method } from "../program/declarations.js";
import type { Program, Site } from "../program/program.js";
import type { Fates } from "./fates.js";
import type { Lock } from "./lock.js";
import { memo } from "../program/memo.js";
import { sameRecords } from "../program/same.js";

/** Who runs a chain of calls. */
export type Origin =
  /** Any client, on any thread. */
  | "entry"
  /** A thread that the program starts. */
  | "thread"
  | "main"
  /** A static initialiser, or other code that runs before its data is shared. */
  | "init"
  /** Whoever finds the object where it was stored or returned. They may hold locks that cannot be seen from here. */
  | "callback"
  /** Code that is not at hand. */
  | "unknown";

/** A way into a method that starts a chain. */
export interface Start {
  readonly origin: Origin;
  /** Where the object whose method it is was handed out. */
  readonly from?: Site;
}

/** A way into a method from code whose own callers matter. */
export interface Call extends Site {
  readonly callee: Method;
  /** The caller's value for each of the callee's first parameters. */
  readonly args: readonly Value[];
  /** Locks that the code in between takes, in the caller's terms. */
  readonly locks: readonly Lock[];
  readonly manner: "direct" | "at-once" | "in-parallel" | "perhaps-later";
}

export interface Entrances {
  readonly starts: readonly Start[];
  readonly calls: readonly Call[];
}

const NO_LOCKS: readonly Lock[] = [];
const FOR_TESTS = ["VisibleForTesting", "TestOnly", "VisibleForTests"];
const MAX_RETURN_DEPTH = 3;
/** A lambda or object that reaches more places than this is followed to the first ones. */
const MAX_HANDOUTS = 32;

/** Finds the ways into each method. */
export class EntranceFinder {
  constructor(
    private readonly program: Program,
    private readonly fates: Fates,
  ) {}

  readonly of = memo(
    (method: Method): Entrances => {
      const found = { starts: [] as Start[], calls: [] as Call[] };
      const origin = this.fixedOrigin(method);
      if (origin !== undefined) return { starts: [{ origin }], calls: [] };
      const isOpen = this.isOpen(method);
      if (isOpen) this.addCreations(method, found);
      const sites = isOpen
        ? this.program.callsAmong(this.tellingCallers(method), method)
        : this.program.callsOf(method);
      for (const site of sites) {
        const { instruction } = site;
        if (instruction.op === "invoke") {
          if (!isOpen || this.namesHiddenType(instruction.operand.method.owner)) found.calls.push(direct(site, method));
        } else
          this.addHandout(
            method,
            site.method,
            instruction.result,
            method.isConstructor ? [] : instruction.args,
            found,
            0,
          );
      }
      const isForSubclasses = method.isConstructor && method.visibility === "protected";
      if (isForSubclasses || found.starts.length + found.calls.length === 0)
        found.starts.push({ origin: this.originIfUncalled(method) });
      return { starts: compact(found.starts), calls: compact(found.calls) };
    },
    (a, b) => sameRecords(a.calls, b.calls) && sameRecords(a.starts, b.starts),
  );

  /** Any client may call it. */
  readonly isPublic = memo((method: Method): boolean => {
    // Kotlin compiles `internal` to public, with the module's name added.
    if (method.visibility !== "public" || (method.name.includes("$") && !method.name.endsWith("_$eq"))) return false;
    if (isForTests(method) || method.owner.visibility === "protected") return false;
    const { hierarchy } = this.program;
    const inherits = (subclass: JavaClass): boolean =>
      hierarchy.isExported(subclass) && hierarchy.findMethod(subclass.name, method.name, method.descriptor) === method;
    const isInherited = !(method.isStatic && method.owner.isInterface);
    return (
      hierarchy.isExported(method.owner) || (isInherited && hierarchy.subclasses(method.owner.name).some(inherits))
    );
  });

  /** Every call that names the method, and where it is handed out as a method reference. */
  usesOf(method: Method): Entrances {
    const found = { starts: [] as Start[], calls: [] as Call[] };
    const { dispatch } = this.program;
    for (const site of this.program.callsOf(method)) {
      const { instruction } = site;
      if (instruction.op === "invokedynamic")
        this.addHandout(method, site.method, instruction.result, instruction.args, found, 0);
      else if (dispatch.resolve(instruction.operand.method) === method) found.calls.push(direct(site, method));
    }
    return found;
  }

  /** The direct calls of a public method from outside its class's source file. */
  *outsideCalls(callee: Method, includesOwnClass: boolean): Generator<Call> {
    const { hierarchy } = this.program;
    for (const method of this.program.callers(callee)) {
      const { owner } = method;
      const isOwn =
        hierarchy.topLevel(owner) === hierarchy.topLevel(callee.owner) ||
        hierarchy.areRelated(owner.name, callee.owner.name);
      if (isOwn && !includesOwnClass) continue;
      for (const instruction of this.program.callsFrom(method, callee))
        if (instruction.op === "invoke") yield direct({ method, instruction }, callee);
    }
  }

  private fixedOrigin(method: Method): Origin | undefined {
    const { models, hierarchy } = this.program;
    const { owner, name } = method;
    if (method.isClassInitializer || (models.runsAlone(method) && !method.isConstructor)) return "init";
    if (method.isMain) return "main";
    if (models.concurrentEntries.get({ owner: owner.name, name })) return "entry";
    const isTaskBody = models.taskMethods.has(name) && name !== "get" && method.parameterTypes.length === 1;
    if (isTaskBody && models.isTaskType(owner.name)) return "thread";
    if (isTaskBody && this.isOpen(method) && this.spawnsItself(owner)) return "thread";
    if (!this.isPublic(method)) return undefined;
    return isTaskBody && hierarchy.isSubtype(owner.name, "java/lang/Runnable") && this.isAlwaysSpawned(owner)
      ? "thread"
      : "entry";
  }

  private spawnsItself(type: JavaClass): boolean {
    if (!this.program.hierarchy.isSubtype(type.name, "java/lang/Runnable")) return false;
    return type.methods.some(
      (method) => !method.isStatic && method.hasCode && this.fates.of(method, 0).some(({ kind }) => kind === "spawned"),
    );
  }

  private isAlwaysSpawned(type: JavaClass): boolean {
    const creations = this.creationsOf(type);
    return (
      creations.length > 0 &&
      creations.every(({ method, instruction }) =>
        this.fates.of(method, instruction.result).some(({ kind }) => kind === "spawned"),
      )
    );
  }

  /** Its class may be hidden, but anyone who gets an instance can call it through a supertype. */
  private readonly isOpen = memo((method: Method): boolean => {
    const { dispatch } = this.program;
    // That a missing supertype declares the method is a guess, and a poor one where the program has a use for it.
    return (
      dispatch.overridesPlatform(method) ||
      (dispatch.mayOverrideUnseen(method) && !this.isCalledByName(method)) ||
      dispatch.overridden(method).some((above) => !above.owner.isInput || this.isPublic(above))
    );
  });

  private isCalledByName(method: Method): boolean {
    const { hierarchy } = this.program;
    return this.program.callers(method).some(({ owner }) => !hierarchy.areRelated(owner.name, method.owner.name));
  }

  /** Those that may name an open method by a hidden type, or hand it out. The many others then cost no SSA. */
  private tellingCallers(method: Method): readonly Method[] {
    const telling = this.tellingUsersOf(method.name);
    return this.program.callers(method).filter((caller) => caller.isAccessor || telling.has(caller));
  }

  private readonly tellingUsersOf = memo((name: string): ReadonlySet<Method> => {
    const { usage } = this.program;
    return new Set([...usage.mentioning(name, ({ owner }) => this.namesHiddenType(owner)), ...usage.handingOut(name)]);
  });

  /** A call through a public interface reaches this class only if an instance got there, which its fate tells better. */
  private namesHiddenType(name: string): boolean {
    const type = this.program.hierarchy.classNamed(name);
    return type !== undefined && !this.program.hierarchy.isExported(type);
  }

  private addCreations(method: Method, found: { starts: Start[]; calls: Call[] }): void {
    const { owner } = method;
    if (method.visibility !== "public") found.starts.push({ origin: "unknown" });
    else if (owner.file.nesting === undefined && !this.isAlwaysSpawned(owner)) found.starts.push({ origin: "entry" });
    else {
      for (const type of [owner, ...this.program.hierarchy.subclasses(owner.name)]) {
        if (this.program.hierarchy.findMethod(type.name, method.name, method.descriptor) !== method) continue;
        for (const { method: creator, instruction } of this.creationsOf(type))
          this.addHandout(method, creator, instruction.result, undefined, found, 0);
      }
    }
  }

  private creationsOf(type: JavaClass): Site[] {
    return this.program.usage
      .creatorsOf(type.name)
      .flatMap((method) => this.program.creationsIn(method, type.name).map((instruction) => ({ method, instruction })));
  }

  /** Follows a lambda, which has `captured` values, or an object that has `callee` among its methods. */
  private addHandout(
    callee: Method,
    method: Method,
    value: Value,
    captured: readonly Value[] | undefined,
    found: { starts: Start[]; calls: Call[] },
    depth: number,
  ): void {
    const isObject = captured === undefined;
    for (const { kind, instruction, locks, name } of this.fates.of(method, value)) {
      if (found.starts.length + found.calls.length > MAX_HANDOUTS) return;
      const from = { method, instruction };
      const call = (manner: Call["manner"]): number =>
        found.calls.push({ method, instruction, callee, args: captured ?? [value], locks, manner });
      const isTaskBody = !isObject || this.program.models.taskMethods.has(callee.name);
      if (kind === "run") {
        const isOnlyMethod = (): boolean =>
          callee.owner.methods.every((other) => other.name === callee.name || !this.isOpen(other));
        if (!isObject || name === callee.name) call("at-once");
        else if (name === undefined) call(isOnlyMethod() ? "at-once" : "perhaps-later");
      } else if (kind === "forked") call("in-parallel");
      else if (kind === "lost") call("perhaps-later");
      else if (kind === "spawned" || kind === "deferred")
        found.starts.push({ origin: isTaskBody ? "thread" : "callback", from });
      else if (kind === "returned" && depth < MAX_RETURN_DEPTH && !this.isPublic(method) && !this.isOpen(method)) {
        for (const site of this.program.callsOf(method))
          this.addHandout(callee, site.method, site.instruction.result, isObject ? undefined : [], found, depth + 1);
      } else found.starts.push({ origin: "callback", from });
    }
  }

  private originIfUncalled(method: Method): Origin {
    if (method.isSynthetic || method.isLambdaBody || isForTests(method) || /Test/.test(method.name)) return "unknown";
    if (this.isOpen(method)) return method.owner.isLocal ? "unknown" : "callback";
    // Only a subclass, or reflection, calls these.
    if (method.visibility === "private" || method.visibility === "protected") return "callback";
    // Where the program uses a class, but not this method of it, the method is dead or is there for tests.
    return method.name.includes("$") || this.isUsedElsewhere(method.owner) ? "unknown" : "entry";
  }

  private readonly isUsedElsewhere = memo((type: JavaClass): boolean => {
    const { hierarchy, usage } = this.program;
    const isElsewhere = ({ owner }: Method): boolean => hierarchy.topLevel(owner) !== hierarchy.topLevel(type);
    return (
      usage.creatorsOf(type.name).some(isElsewhere) ||
      type.methods.some((method) => !method.isConstructor && this.program.callers(method).some(isElsewhere))
    );
  });
}

/** It is visible, or there at all, only for the program's own tests. */
function isForTests(method: Method): boolean {
  return FOR_TESTS.some((name) => method.annotation(name) !== undefined) || /ForTest(?:s|ing)?$/.test(method.name);
}

function direct({ method, instruction }: Site<Instruction>, callee: Method): Call {
  return { method, instruction, callee, args: instruction.args, locks: NO_LOCKS, manner: "direct" };
}
