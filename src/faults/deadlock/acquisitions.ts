import type { Analysis } from "../../analysis/analysis.js";
import type { KnownArguments } from "../../analysis/constant-arguments.js";
import { ALWAYS_FRESH } from "../../analysis/escape.js";
import type { Lock } from "../../analysis/lock.js";
import type { Path } from "../../analysis/path.js";
import type { Instruction, Value } from "../../ir/instruction.js";
import type { Field, JavaClass, Method } from "../../program/declarations.js";
import { lasting, memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";
import { sameLists, sameParts, sameRecords } from "../../program/same.js";
import { Ledger, stateful } from "../../program/state.js";
import { type Callee, type Callees, MAX_CALL_DEPTH } from "./callees.js";
import type { LockName, LockNames } from "./lock-names.js";

/** A lock that a method may have to wait for, itself or in a callee. */
export interface Acquisition {
  readonly method: Method;
  /** Absent for the monitor of a `synchronized` method. */
  readonly instruction: Instruction | undefined;
  /** In this method's terms. */
  readonly lock: Lock;
  /** The class of the root of the lock's path, as far as the calls on it tell. */
  readonly rootType: string;
  /** The value that the lock's path, or the callee's path, starts from. */
  readonly object: Value | undefined;
  /** The field with the array or collection that the root was taken out of. */
  readonly container: Field | undefined;
  readonly below: Acquisition | undefined;
  /** What is passed to the method of `below`. */
  readonly args: readonly Value[];
  readonly depth: number;
  /** How many of the calls could as well run another method. */
  readonly choices: number;
  /** The locks that this method and its callees hold by then. */
  readonly held: readonly LockName[];
  readonly demands: readonly Demand[];
  /** A call on the way is taken to reach a class that the program is not seen to pass there. */
  readonly isGuess: boolean;
}

/** The class that a parameter must have for the acquisition to happen. */
interface Demand {
  readonly value: Value;
  readonly is: JavaClass;
}

/** A method that reaches more locks than this counts with the nearest. */
const MAX_ACQUISITIONS = 24;
const MAX_NEAR_DEPTH = 4;
const MAX_NEAR_CHOICES = 2;
const MAX_HELD = 8;
const MAX_DEMANDS = 4;

/** Summarises each method by the locks that it takes. The depth of the calls is bounded, and so is the recursion. */
export class Acquisitions {
  private readonly known = new Ledger<Method, { calls: number; found: readonly Acquisition[] }>();

  constructor(
    private readonly analysis: Analysis,
    private readonly callees: Callees,
    private readonly names: LockNames,
    private readonly isStrict: boolean,
  ) {}

  /** Those at an instruction, or up to `calls` calls below it. */
  at(site: Site, calls = MAX_CALL_DEPTH): Acquisition[] {
    const own = this.takenBy(site);
    const callees = own || calls === 0 ? [] : this.callees.at(site, calls - 1);
    if (!own && callees.length === 0) return [];
    const found = own
      ? [own]
      : callees.flatMap((callee) =>
          this.of(callee.method, calls - 1).flatMap((below) =>
            below.depth < calls && this.isNear(below, callee) ? (this.inCaller(below, site, callee) ?? []) : [],
          ),
        );
    if (found.length === 0) return found;
    const lockset = this.analysis.locksets.at(site);
    // Where a method has let go of its caller's lock, what it takes is not nested in that.
    if (lockset === undefined || lockset.dropped.length > 0) return [];
    const held = this.namesOf(site.method, this.analysis.locksets.mayHold(site));
    return held.length === 0
      ? found
      : found.map((each) => ({ ...each, held: [...each.held, ...held].slice(0, MAX_HELD) }));
  }

  /** No constant among the arguments, here or further down, leads past the lock. */
  happensWith(start: Acquisition, given: KnownArguments | undefined): boolean {
    const { constants } = this.analysis;
    for (let at: Acquisition | undefined = start; at && given; at = at.below) {
      if (at.instruction && !constants.canRun(at.method, at.instruction, given)) return false;
      given = constants.among(at.method, at.args, given);
    }
    return true;
  }

  /** For the method that holds the outer lock: its parameters are whatever the program passes. */
  isFeasible({ method, demands }: Acquisition): "certain" | "possible" | "no" {
    const flows = demands.map(({ value, is }) =>
      value === 0 && !method.isStatic ? "certain" : this.callees.flowsInto(is, method, value),
    );
    return flows.includes("no") ? "no" : flows.includes("possible") ? "possible" : "certain";
  }

  /** The class that `this` must have. */
  receiverOf({ method, demands }: Acquisition): string {
    return demands.reduce(
      (type, { value, is }) => (value === 0 && !method.isStatic ? this.names.moreSpecific(type, is.name) : type),
      method.owner.name,
    );
  }

  namesOf(method: Method, locks: readonly Lock[]): LockName[] {
    return locks.slice(-MAX_HELD).flatMap((lock) => this.names.of(method, lock) ?? []);
  }

  /** With each call and each choice of a method, it is less likely that the path can run, and gets to the same object. */
  private isNear({ lock, depth, choices, isGuess }: Acquisition, { isOneOfSeveral }: Callee): boolean {
    const all = choices + Number(isOneOfSeveral);
    if (this.isStrict || (lock.path.isGlobal && all === 0)) return true;
    return !isGuess && depth < MAX_NEAR_DEPTH && all <= MAX_NEAR_CHOICES;
  }

  private readonly of = stateful((method: Method, calls: number): readonly Acquisition[] => {
    const known = this.known.get(method);
    if (known && known.calls >= calls) return known.found;
    const found = this.summaries(calls)(method);
    this.known.set(method, { calls, found });
    return found;
  });

  private readonly summaries = memo((calls: number) =>
    lasting(
      (method: Method) => this.summarise(method, calls),
      (a, b) => sameLists(a, b, areAlike),
    ),
  );

  private summarise(method: Method, calls: number): readonly Acquisition[] {
    const { program, identity, locksets } = this.analysis;
    const all = method.isSynchronized ? [this.own(method, undefined, identity.monitorOf(method))] : [];
    for (const instruction of program.instructions(method)) {
      if (instruction.op !== "invoke" && instruction.op !== "monitorenter") continue;
      const site = { method, instruction };
      for (const each of this.at(site, calls)) if (!locksets.mayHold(site).includes(each.lock)) all.push(each);
    }
    return nearest(all);
  }

  private takenBy({ method, instruction }: Site): Acquisition | undefined {
    const { locksets, aliases, identity, program, values } = this.analysis;
    const own = (mode: Lock["mode"]): Acquisition =>
      this.own(method, instruction, identity.lock(aliases.pathOf(method, instruction.args[0]), mode));
    if (instruction.op === "monitorenter") return own("monitor");
    if (instruction.op !== "invoke" || instruction.operand.dispatch === "static") return undefined;
    const { descriptor, name } = instruction.operand.method;
    const operation = locksets.operationOf(instruction);
    if (operation) return operation.does === "acquire" && !descriptor.endsWith("Z") ? own(operation.mode) : undefined;
    const load = program.body(method)!.definitions[instruction.args[0]];
    const field = load && program.hierarchy.isPlatform(instruction.operand.method.owner) && program.fieldOf(load);
    const isSynchronized =
      field && !/^(?:iterator|wait|notify)/.test(name) && values.safetyOf(field) === "synchronized";
    return isSynchronized ? own("monitor") : undefined;
  }

  private own(method: Method, instruction: Instruction | undefined, lock: Lock): Acquisition {
    const { root } = lock.path;
    const { aliases, origins, program } = this.analysis;
    const maker = root.kind === "value" ? program.body(method)!.definitions[root.index] : undefined;
    return {
      method,
      instruction,
      lock,
      rootType: aliases.typeOf(method, root),
      object: instruction ? instruction.args[0] : method.isStatic ? undefined : 0,
      container: root.kind === "value" ? origins.containerOf(method, root.index) : undefined,
      below: undefined,
      args: [],
      depth: 0,
      choices: 0,
      held: [],
      demands: [],
      // What a supplier gives is new as a rule.
      isGuess: maker?.op === "invoke" && maker.operand.method.owner === "java/util/function/Supplier",
    };
  }

  private inCaller(below: Acquisition, site: Site, callee: Callee): Acquisition | undefined {
    const { aliases, identity, escape, values, origins, program } = this.analysis;
    const { method, instruction } = site;
    const met = this.meet(below, site, callee);
    if (met === undefined || !this.happensWith(below, this.analysis.constants.among(method, callee.args)))
      return undefined;
    const { path, mode } = below.lock;
    const { root } = path;
    const object = root.kind === "this" || root.kind === "parameter" ? callee.args.at(root.index) : undefined;
    const isOwned = path.steps.every(({ field }) => field !== undefined && values.isOwned(field));
    if (object !== undefined && isOwned && escape.freshness(site, object) === ALWAYS_FRESH) return undefined;
    const given = object === undefined ? undefined : aliases.pathOf(method, object);
    let rootType = below.rootType;
    if (root.kind === "this" && instruction.op === "invoke" && callee.args === instruction.args)
      rootType = this.names.moreSpecific(instruction.operand.method.owner, rootType);
    if (given && !program.hierarchy.areRelated(aliases.typeOf(method, given), rootType) && given.kind === "this")
      return undefined;
    const lifted = path.isGlobal ? path : given && path.rebase(root, given);
    // Where the lock's object is of a class that only the callee knows, a path through a field would lose that.
    const isNamed =
      lifted &&
      (given === undefined || given.length === 0 || path.length > 0 || this.tellsClass(method, given, rootType));
    const here = isNamed ? lifted : path.rebase(root, aliases.roots.foreign(rootType, false))!;
    const isRoot = given?.length === 0 || !isNamed;
    return {
      method,
      instruction,
      lock: identity.lock(here, mode),
      rootType:
        isRoot && isNamed
          ? this.names.moreSpecific(aliases.typeOf(method, here.root), rootType)
          : isRoot
            ? rootType
            : aliases.typeOf(method, here.root),
      object,
      container: given?.root.kind === "value" ? origins.containerOf(method, given.root.index) : below.container,
      below,
      args: callee.args,
      depth: below.depth + 1,
      choices: below.choices + Number(callee.isOneOfSeveral),
      held: [...below.held, ...this.namesOf(method, callee.locks)],
      demands: met.demands,
      isGuess: met.isGuess,
    };
  }

  private tellsClass(method: Method, path: Path, type: string): boolean {
    const { aliases, values, program } = this.analysis;
    return program.hierarchy.isSubtype(
      (path.field && values.exactType(path.field)) ?? aliases.typeOf(method, path),
      type,
    );
  }

  /** Settles the callee's demands where the arguments are known, and passes the others on. Undefined if one fails. */
  private meet(
    below: Acquisition,
    { method }: Site,
    callee: Callee,
  ): Pick<Acquisition, "demands" | "isGuess"> | undefined {
    const { program, aliases } = this.analysis;
    const body = program.body(method)!;
    const demands: Demand[] = [];
    let { isGuess } = below;
    for (const { value: index, is } of callee.needsReceiver
      ? [...below.demands, { value: 0, is: callee.needsReceiver }]
      : below.demands) {
      const value = callee.args.at(index);
      if (value === undefined) isGuess = true;
      else if (value < body.parameterCount) {
        const others = demands.flatMap((other) => (other.value === value ? other.is.name : []));
        const own = value === 0 && !method.isStatic ? [aliases.typeOf(method, aliases.roots.this)] : [];
        if (![...own, ...others].every((type) => this.mayBeBoth(type, is))) return undefined;
        if (!others.includes(is.name)) demands.push({ value, is });
      } else {
        const flow = this.callees.flowsInto(is, method, value);
        if (flow === "no") return undefined;
        isGuess ||=
          flow === "possible" &&
          !program.hierarchy.isSubtype(aliases.typeOf(method, aliases.pathOf(method, value)), is.name);
      }
    }
    return { demands: demands.slice(0, MAX_DEMANDS), isGuess };
  }

  private mayBeBoth(type: string, other: JavaClass): boolean {
    const { hierarchy } = this.analysis.program;
    return (
      hierarchy.areRelated(type, other.name) || other.isInterface || hierarchy.classNamed(type)?.isInterface === true
    );
  }
}

function areAlike(a: Acquisition, b: Acquisition): boolean {
  const { held, demands } = a;
  return sameRecords(held, b.held) && sameRecords(demands, b.demands) && sameParts(a, { ...b, held, demands });
}

/** One for each lock, the one that is surest and asks least. */
function nearest(all: Acquisition[]): Acquisition[] {
  const seen = new Map<Lock, Set<string>>();
  return all
    .sort((a, b) => a.depth - b.depth || Number(a.isGuess) - Number(b.isGuess) || a.held.length - b.held.length)
    .filter(({ lock, rootType, isGuess, held }) => {
      const variants = seen.get(lock) ?? new Set();
      const variant = `${rootType} ${isGuess} ${held.length > 0}`;
      if (variants.has(variant) || variants.has(`${rootType} false false`)) return false;
      return seen.set(lock, variants.add(variant));
    })
    .slice(0, MAX_ACQUISITIONS);
}
