import type { Analysis } from "../../analysis/analysis.js";
import { constantTruth } from "../../analysis/conditions.js";
import type { Instruction } from "../../ir/instruction.js";
import { canReach } from "../../ir/reachability.js";
import { usesOf } from "../../ir/uses.js";
import type { Field, JavaClass, Method } from "../../program/declarations.js";
import { groupBy } from "../../program/group-by.js";
import { lasting, memo, part } from "../../program/memo.js";
import type { Site } from "../../program/program.js";
import type { Designs } from "./designs.js";
import { isForExactClass } from "./exact-class.js";
import type { Handover, Handovers } from "./handovers.js";
import type { Change, Mutations } from "./mutations.js";

/** A constructor lets other threads at its object before the object is complete. */
export interface ThisEscape {
  readonly handover: Handover;
  /** In the constructor: the handover, or the call that leads to it. */
  readonly site: Site;
  /** What is set afterwards, by it or by a constructor that calls it. Those that the other side reads come first. */
  readonly late: readonly Change[];
  /** The other side's use of the first of them. */
  readonly reader: Method | undefined;
  /** A method that the thread calls on the object, and that a subclass which is not at hand may override. */
  readonly hook: Method | undefined;
  readonly isHarmful: boolean;
}

const MAX_HELPER_DEPTH = 3;
const MAX_CALLERS = 32;
const MAX_REACHED = 200;
const MAX_CONSTRUCTORS = 32;
const MAX_TARGETS = 8;

export class ThisEscapes {
  constructor(
    private readonly analysis: Analysis,
    private readonly handovers: Handovers,
    private readonly mutations: Mutations,
    private readonly designs: Designs,
  ) {}

  /** At most one for each place where an object is handed over. Without `isStrict`, only the harmful ones. */
  find(isStrict: boolean): ThisEscape[] {
    const escapes = this.candidates(isStrict)
      .flatMap((constructor) => this.handovers.in(constructor).flatMap((handover) => this.judge(handover) ?? []))
      .filter(({ isHarmful }) => isStrict || isHarmful);
    const best = (group: ThisEscape[]): ThisEscape => group.find(({ isHarmful }) => isHarmful) ?? group[0];
    const byPlace = groupBy(escapes, ({ site }) => site.method.owner).flatMap((ofClass) =>
      groupBy(ofClass, ({ handover }) => handover.instruction).map(best),
    );
    return groupBy(byPlace, ({ site }) => site.method).map(best);
  }

  /** The constructors that are a few calls above a thread start, or above a store to something shared. */
  private candidates(isStrict: boolean): Method[] {
    const { usage, hierarchy } = this.analysis.program;
    const storing = hierarchy.inputs.flatMap(this.storersOf);
    const registering = isStrict
      ? [...usage.calledNames]
          .filter((name) => /Listener$|Observer$|^register$|^subscribe$/.test(name))
          .flatMap((name) => usage.mentions(name).by)
      : [];
    const depths = new Map([...this.using("spawns"), ...storing, ...registering].map((method) => [method, 0]));
    for (const [method, depth] of depths) {
      if (method.isConstructor || method.isClassInitializer || depth >= MAX_HELPER_DEPTH) continue;
      const mentions = usage.mentions(method.name).by;
      const callers = mentions.length > MAX_CALLERS ? method.owner.methodsNamed("<init>") : [];
      const known = mentions.length > MAX_CALLERS ? mentions.filter((by) => by.isConstructor && depth === 0) : mentions;
      for (const caller of [...callers, ...known]) if (!depths.has(caller)) depths.set(caller, depth + 1);
    }
    return [...depths.keys()].filter(({ isConstructor }) => isConstructor);
  }

  private readonly using = memo((use: string): ReadonlySet<Method> => {
    const { usage, models } = this.analysis.program;
    return new Set(
      [...models.callbackUses.names]
        .filter((name) => name !== "<init>" && models.callbackUses.factsOf(name).some((fact) => fact === use))
        .flatMap((name) => usage.mentioning(name, (ref) => models.callbackUses.get(ref) === use)),
    );
  });

  private readonly isKeeping = part(
    () => this.using("keeps"),
    (keeping, method: Method) => keeping.has(method),
  );

  /** The methods that may put an object into a shared field of the class. */
  private readonly storersOf = lasting(({ fields }: JavaClass): readonly Method[] => {
    const { usage } = this.analysis.program;
    return fields.flatMap((field) => {
      if (field.descriptor.length === 1 || field.isCompilerMade) return [];
      const keeps = (reader: Method): boolean =>
        field.isStatic
          ? this.isKeeping(reader) || (reader.isConstructor && field.descriptor.startsWith("[L"))
          : field.type.startsWith("java/util/") &&
            /^(?:add|register|subscribe)/.test(reader.name) &&
            this.isKeeping(reader);
      return [...(field.isStatic ? usage.writersOf(field) : []), ...usage.readersOf(field).filter(keeps)];
    });
  });

  private judge(handover: Handover): ThisEscape | undefined {
    const { contexts, program } = this.analysis;
    const site = handover.calls.at(0) ?? handover;
    const { owner } = site.method;
    if (handover.to === "static" && !this.isReadElsewhere(handover)) return undefined;
    // A class's initialiser holds a lock that keeps other threads from the class's static fields.
    if (handover.to !== "thread" && contexts.of(site.method).every(({ origin }) => origin === "init")) return undefined;
    // What becomes of an object in a registry is up to the registry's own code.
    const code = handover.code ?? (handover.to === "registry" ? this.codeOfRegistry(handover) : undefined);
    const reached = code && this.reachedFrom(code, owner);
    const readerOf = (field: Field): Method | undefined =>
      program.usage
        .readersOf(field)
        .find((reader) => (reached ? reached.has(reader) : !program.models.runsAlone(reader)));
    const changes = this.changesAfter(handover);
    const isOpen = (field: Field): boolean => code === undefined && field.visibility !== "private";
    const seen = changes.filter(({ field }) => readerOf(field) !== undefined || isOpen(field));
    const hook = handover.to === "thread" ? this.hookOf(owner, reached!) : undefined;
    if (changes.length === 0 && !this.isExtensible(owner)) return undefined;
    return {
      handover,
      site,
      late: [...new Set([...seen, ...changes])],
      reader: seen.length > 0 ? readerOf(seen[0].field) : undefined,
      hook,
      isHarmful:
        this.runsSoon(handover, owner) && (seen.some((change) => !this.isState(change)) || hook?.isAbstract === true),
    };
  }

  /** A thread that is started runs now. Whether anything looks into a table just then depends on a larger class's protocols. */
  private runsSoon(handover: Handover, type: JavaClass): boolean {
    if (handover.to === "thread") return !this.isDelayed(handover);
    return handover.to !== "listener" && this.designs.isSmall(type);
  }

  /** It is volatile and changes later too, so its readers are written to cope with more than one value. */
  private isState({ field }: Change): boolean {
    return field.isVolatile && this.analysis.program.usage.writersOf(field).some((writer) => !writer.isConstructor);
  }

  private codeOfRegistry({ field, method }: Handover): Method[] {
    const { program } = this.analysis;
    const readers = program.usage
      .readersOf(field!)
      .filter((reader) => reader !== method)
      .slice(0, MAX_CALLERS);
    // `listeners.forEach(…)` runs a lambda, which may be all that calls the object.
    return readers.flatMap((reader) => [
      reader,
      ...program.instructions(reader).flatMap((each) => (each.op === "invokedynamic" ? program.targets(each) : [])),
    ]);
  }

  private isReadElsewhere({ field, method }: Handover): boolean {
    if (field === undefined || field.isCompilerMade) return false;
    const { usage, hierarchy } = this.analysis.program;
    if (hierarchy.isSubtype(field.type, "java/lang/ThreadLocal")) return false;
    return (
      field.visibility !== "private" ||
      usage
        .readersOf(field)
        .some((reader) => reader !== method && !reader.isClassInitializer && !this.onlyKeepsBook(reader, field))
    );
  }

  /** It adds to the collection, removes from it or counts, and gets at no element. */
  private onlyKeepsBook(reader: Method, field: Field): boolean {
    const { program } = this.analysis;
    const body = program.body(reader);
    const isBlind = (use: Instruction): boolean =>
      use.op === "invoke" &&
      /^(?:add|remove|clear|size|isEmpty)$/.test(use.operand.method.name) &&
      /\)[VZI]$/.test(use.operand.method.descriptor) &&
      program.hierarchy.isSubtype(use.operand.method.owner, "java/util/Collection");
    return program
      .instructions(reader)
      .every((load) => load.result < 0 || program.fieldOf(load) !== field || usesOf(body!)[load.result].every(isBlind));
  }

  /** The task starts after a delay or at exit, by which time a constructor has all but surely ended. */
  private isDelayed({ method, instruction }: Handover): boolean {
    const name = instruction.op === "invoke" ? instruction.operand.method.name : "";
    if (!name.startsWith("schedule")) return name === "addShutdownHook";
    return constantTruth(this.analysis.program.body(method)!, instruction.args[2]) !== false;
  }

  private changesAfter(handover: Handover): Change[] {
    const { program, orderings, locksets } = this.analysis;
    const onObject = [...handover.calls, handover].filter(
      ({ method }, index, all) =>
        all.slice(0, index).every(({ instruction }) => instruction.args[0] === 0) && !method.isStatic,
    );
    const sites = new Set(onObject);
    // Whatever calls a constructor through `this(…)` or `super(…)` goes on after it.
    for (const { method } of sites) {
      if (!method.isConstructor || sites.size > MAX_CONSTRUCTORS) continue;
      const subclasses = isForExactClass(program, onObject[0]) ? [] : program.hierarchy.subclasses(method.owner.name);
      for (const type of [method.owner, ...subclasses.slice(0, MAX_CONSTRUCTORS)])
        for (const caller of type.methodsNamed("<init>").filter((each) => each !== method))
          for (const instruction of program.callsFrom(caller, method))
            if (instruction.args[0] === 0 && ![...sites].some((site) => site.method === caller))
              sites.add({ method: caller, instruction });
    }
    return [...sites].flatMap(({ method, instruction: start }) =>
      this.mutations
        .in(method)
        .filter(
          (change) =>
            !change.field.isStatic &&
            change.instruction !== start &&
            canReach(start, change.instruction) &&
            (change.isStore ||
              (this.analysis.values.safetyOf(change.field) === "unsafe" && !canReach(change.instruction, start))) &&
            !this.isProtected(change, handover) &&
            !orderings.awaitsBetween(method, start, change.instruction) &&
            !(locksets.mayHold({ method, instruction: start }).length > 0 && locksets.mayHold(change).length > 0),
        ),
    );
  }

  /** The constructor takes a lock for it, or signals afterwards: it knows of the other thread. */
  private isProtected(change: Change, { to }: Handover): boolean {
    const { program, locksets } = this.analysis;
    const { method, instruction } = change;
    if (to !== "thread") return false;
    const takesLock =
      instruction.op === "invoke" && program.targets(instruction).some((each) => locksets.takesLocks(each));
    return (
      takesLock ||
      locksets.mayHold(change).length > 0 ||
      this.signalsIn(method).some((signal) => canReach(instruction, signal))
    );
  }

  private readonly signalsIn = memo((method: Method) => {
    const { program } = this.analysis;
    return program
      .instructions(method)
      .filter((call) => call.op === "invoke" && program.models.orderings.get(call.operand.method) === "signals")
      .slice(0, MAX_TARGETS);
  });

  /** The code, in and around a class, that some methods may run. */
  private reachedFrom(roots: readonly Method[], type: JavaClass): Set<Method> {
    const { program } = this.analysis;
    const { hierarchy } = program;
    const reached = new Set(roots);
    for (const method of reached) {
      if (reached.size > MAX_REACHED) break;
      for (const call of program.instructions(method)) {
        if (call.op !== "invoke" && call.op !== "invokedynamic") continue;
        for (const target of program.targets(call).slice(0, MAX_TARGETS))
          if (!target.isConstructor && (hierarchy.isPartOf(target.owner, type) || target.owner === method.owner))
            reached.add(target);
      }
    }
    return reached;
  }

  private hookOf(type: JavaClass, reached: ReadonlySet<Method>): Method | undefined {
    const { program } = this.analysis;
    if (!this.isExtensible(type)) return undefined;
    const isOpen = (method: Method | undefined): method is Method =>
      method?.owner === type &&
      !method.isStatic &&
      !method.isFinal &&
      (method.visibility === "public" || method.visibility === "protected");
    const called = [...reached].flatMap((method) =>
      program
        .instructions(method)
        .map((call) => (call.op === "invoke" ? program.dispatch.resolve(call.operand.method) : undefined)),
    );
    // A subclass is expected to fill in the abstract methods, and the task's own. Others it may never touch.
    return [...reached, ...called].find(
      (method) => isOpen(method) && (method.isAbstract || (method.name === "run" && type.file.nesting === undefined)),
    );
  }

  private isExtensible(type: JavaClass): boolean {
    return (
      !type.isFinal &&
      this.analysis.program.hierarchy.isExported(type) &&
      type.methodsNamed("<init>").some(({ visibility }) => visibility === "public" || visibility === "protected")
    );
  }
}
