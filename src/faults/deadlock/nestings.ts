import type { Analysis } from "../../analysis/analysis.js";
import { ALWAYS_FRESH } from "../../analysis/escape.js";
import type { Lock } from "../../analysis/lock.js";
import { holdOf } from "../../analysis/lock-state.js";
import type { Path } from "../../analysis/path.js";
import type { Instruction, Value } from "../../ir/instruction.js";
import type { Field, JavaClass, Method } from "../../program/declarations.js";
import { lasting } from "../../program/memo.js";
import type { Site } from "../../program/program.js";
import type { Acquisition, Acquisitions } from "./acquisitions.js";
import type { Callees } from "./callees.js";
import type { LockName, LockNames } from "./lock-names.js";
import { type ParameterSwap, type Swap, Symmetry } from "./symmetry.js";

/** A thread holds one lock and waits for another: an edge of the lock graph. */
export interface Nesting {
  /** Where the inner lock, or the call that takes it, is reached with the outer lock held. */
  readonly site: Site;
  readonly outer: Lock;
  /** Absent for the monitor of a `synchronized` method. */
  readonly takenAt: Instruction | undefined;
  readonly inner: Acquisition;
  readonly names: readonly [outer: LockName, inner: LockName];
  /** The other locks that this method and its callees hold by then. */
  readonly held: readonly LockName[];
  /** The nodes of the graph. */
  readonly from: string;
  readonly to: string;
  /** The calls that say which locks these are, from the outermost. */
  readonly via: readonly Site[];
  /** Another thread can run the same code with the two locks the other way round. */
  readonly swap: Swap | undefined;
  readonly isGuess: boolean;
}

type Found = Pick<Nesting, "site" | "outer" | "takenAt" | "inner" | "isGuess">;

/** One of the two locks, in the terms of some method on the way up. */
interface End {
  readonly lock: Lock;
  readonly name: LockName | undefined;
  /** The value that the lock is, or is reached from. */
  readonly object: Value | undefined;
}

const MAX_OUTER_LOCKS = 4;
const MAX_LIFT_DEPTH = 4;
const MAX_LIFTS = 48;

/** Finds the places where one lock is taken under another. */
export class Nestings {
  private readonly symmetry: Symmetry;

  constructor(
    private readonly analysis: Analysis,
    private readonly callees: Callees,
    private readonly acquisitions: Acquisitions,
    private readonly names: LockNames,
  ) {
    this.symmetry = new Symmetry(analysis);
  }

  readonly all = lasting<void, readonly Nesting[]>(() => {
    const methods = new Set(this.callees.lockers);
    for (const locker of this.callees.lockers) for (const caller of this.passingCallbacks(locker)) methods.add(caller);
    const dependencies = new Set<JavaClass>();
    const nestings: Nesting[] = [];
    for (const method of methods) {
      for (const { named, owner } of this.in(method)) {
        nestings.push(...named);
        // A dependency whose lock is taken may also hold it while it calls back.
        if (method.owner.isInput && !owner.isInput && dependencies.size < dependencies.add(owner).size)
          for (const other of owner.methods) methods.add(other);
      }
    }
    return nestings;
  });

  /** Each with the class whose code takes the inner lock. */
  private readonly in = lasting((method: Method) =>
    this.analysis.program.instructions(method).flatMap((instruction) =>
      this.at({ method, instruction }).map((found) => ({
        named: this.named(found),
        owner: innermost(found.inner).method.owner,
      })),
    ),
  );

  /** The callers of a helper that runs its argument under a lock. */
  private readonly passingCallbacks = lasting((locker: Method): readonly Method[] => {
    const { program, fates } = this.analysis;
    const isCallback = (type: string, index: number): boolean =>
      (/^L(?:java\/(?:lang\/Runnable|util\/function\/|util\/concurrent\/Callable)|kotlin\/jvm\/functions|scala\/Function)/.test(
        type,
      ) ||
        program.hierarchy.classNamed(type.slice(1, -1))?.methods.length === 1) &&
      fates.of(locker, index).some(({ kind }) => kind === "run");
    return locker.parameterTypes.some(isCallback) ? program.callers(locker) : [];
  });

  private at(site: Site): Found[] {
    const { locksets, escape } = this.analysis;
    const { method, instruction } = site;
    if (instruction.op !== "invoke" && instruction.op !== "monitorenter") return [];
    const state = locksets.flowOf(method)?.before(instruction);
    const held = state?.holds.flatMap(({ lock, min }) => (min > 0 ? lock : [])) ?? [];
    const lent = this.callees.locksLentAt(site);
    if (held.length + lent.length === 0) return [];
    return this.acquisitions.at(site).flatMap((inner) => {
      const feasible = this.acquisitions.isFeasible(inner);
      if (feasible === "no") return [];
      const isInCallback = inner.below !== undefined && this.callees.isCallback(site, inner.below.method);
      return [...held, ...(isInCallback ? lent : [])].slice(-MAX_OUTER_LOCKS).flatMap((outer) => {
        const takenAt = held.includes(outer) ? holdOf(state!, outer).at : instruction;
        const object = this.objectOf(outer, takenAt);
        const isUnshared = object !== undefined && escape.freshness(site, object) === ALWAYS_FRESH;
        return isUnshared ? [] : { site, outer, takenAt, inner, isGuess: inner.isGuess || feasible === "possible" };
      });
    });
  }

  private objectOf({ path: { root } }: Lock, takenAt: Instruction | undefined): Value | undefined {
    const isDirect =
      takenAt?.op === "monitorenter" || (takenAt?.op === "invoke" && this.analysis.locksets.operationOf(takenAt));
    if (isDirect) return takenAt.args[0];
    return root.kind === "this" || root.kind === "parameter" || root.kind === "value" ? root.index : undefined;
  }

  private named(found: Found): Nesting[] {
    const { site, outer, inner, takenAt } = found;
    const { method } = site;
    const receiver = outer.path.root.kind === "this" ? this.acquisitions.receiverOf(inner) : undefined;
    const first = { lock: outer, name: this.names.of(method, outer, receiver), object: this.objectOf(outer, takenAt) };
    const second = { lock: inner.lock, name: this.names.of(method, inner.lock, inner.rootType), object: inner.object };
    if (outer === inner.lock && !outer.path.steps.some(({ kind }) => kind === "element")) return [];
    const own = inner.held.findLastIndex(({ kind }) => kind === first.name?.kind);
    const held = inner.held.filter((_, index) => index !== own);
    const nestings: Nesting[] = [];
    const pending = [{ at: site, first, second, via: [] as Site[], isBound: false, depth: 0 }];
    for (const { at, first, second, via, isBound, depth } of pending) {
      const [a, b] = [first.name, second.name];
      const isAlike = a?.kind === b?.kind;
      const isGiven = [first, second].some(({ lock, name }) => !name || this.names.isGiven(at.method, lock.path));
      if ((isAlike || isGiven) && this.isOrdered(at, first, second)) continue;
      const swap = isAlike || isGiven ? this.swapOf(at.method, first, second) : undefined;
      const add = (from: string, to: string, swap?: Swap, isGuess = found.isGuess): number =>
        nestings.push({
          ...found,
          isGuess,
          held,
          names: [a ?? anonymous(first), b ?? anonymous(second)],
          from,
          to,
          via,
          swap,
        });
      if (swap && (swap.by !== "parameters" || (!isBound && this.isOpenToSwap(at.method, swap)))) add("", "", swap);
      else if (a && b && isAlike && a.instance && b.instance) {
        if (a.instance !== b.instance) add(`${a.kind} ${a.instance}`, `${b.kind} ${b.instance}`);
      } else if (a && b && !isAlike && !isGiven) add(a.kind, b.kind);
      else {
        const direction =
          a && isAlike && depth === 0 && inner.choices === 0 ? this.directionOf(outer.path, inner) : undefined;
        if (direction) add(`${a!.kind} ${direction[0]}`, `${a!.kind} ${direction[1]}`);
        const lifts =
          depth < MAX_LIFT_DEPTH && pending.length < MAX_LIFTS && inner.choices <= Number(depth === 0)
            ? this.lifts(at.method, first, second)
            : [];
        for (const lift of lifts) {
          const isCall = !isBound && lift.at.instruction.op === "invoke" && !lift.isCreation;
          pending.push({ ...lift, via: isCall ? [lift.at, ...via] : via, isBound: !isCall, depth: depth + 1 });
        }
        // A lock that was passed in may be any, the other one included, unless one object keeps both.
        const areSiblings = first.lock.path.parent === second.lock.path.parent;
        if (lifts.length === 0 && a && b && !isAlike) add(a.kind, b.kind, undefined, found.isGuess || !areSiblings);
      }
    }
    return nestings;
  }

  private isOrdered(at: Site, first: End, second: End): boolean {
    return (
      first.object !== undefined &&
      second.object !== undefined &&
      this.symmetry.isOrderedByKey(at, first.object, second.object)
    );
  }

  private swapOf(method: Method, first: End, second: End): Swap | undefined {
    const [a, b] = [first.lock.path, second.lock.path];
    const link = a.root.kind === "this" && b.root === a.root ? b.steps.at(0) : undefined;
    if (link?.field && a.rebase(a.root, link) === b && this.symmetry.isMutual(link.field)) return { by: "peers" };

    if (a.rebase(a.root, b.root) !== b || (first.lock.mode === "monitor") !== (second.lock.mode === "monitor"))
      return undefined;
    if (first.name && second.name && !this.names.mayBeSame(first.name, second.name)) return undefined;
    // A path does not tell the elements of an array apart, but the values do.
    const [x, y] = a === b ? [first, second].map(({ object }) => this.elementIn(method, object)) : [a, b].map(valueOf);
    return x === undefined || y === undefined || x === y ? undefined : this.symmetry.swapOf(method, x, y);
  }

  private elementIn(method: Method, object: Value | undefined): Value | undefined {
    const { definitions } = this.analysis.program.body(method)!;
    let definition = object === undefined ? undefined : definitions[object];
    while (definition?.op === "getfield") definition = definitions[definition.args[0]];
    return definition?.op === "arrayload" ? definition.result : undefined;
  }

  /** Clients choose the arguments, and nothing shows that they keep to an order. */
  private isOpenToSwap(method: Method, { first, second }: ParameterSwap): boolean {
    const { entrances, program } = this.analysis;
    if (!entrances.of(method).starts.some(({ origin }) => origin === "entry")) return false;
    if (method.isConstructor || this.symmetry.areLinked(method, first, second)) return false;
    const calls = program.callsOf(method).filter(({ instruction: { args } }) => args.length > Math.max(first, second));
    const isOrdered = (call: Site): boolean =>
      this.symmetry.isOrderedByKey(call, call.instruction.args[first], call.instruction.args[second]);
    return calls.length === 0 || !calls.slice(0, MAX_LIFTS).every(isOrdered);
  }

  /** The two locks as each caller, or each maker of the object, names them. */
  private lifts(method: Method, first: End, second: End): { at: Site; first: End; second: End; isCreation: boolean }[] {
    const { identity, program } = this.analysis;
    const isAlike = first.name?.kind === second.name?.kind;
    const isOpen = ({ lock, name }: End): boolean =>
      !lock.path.isGlobal && (isAlike || !name || this.names.isGiven(method, lock.path));
    const open = [first, second].filter(isOpen);
    const inConstructors = open.map(({ lock }) => this.names.inConstructors(lock.path));
    const isCreation = inConstructors.every((each) => each.length > 0);
    const [a, b] = open.map(({ lock }) => lock.path);
    if (!isCreation && b && first.name && a.rebase(a.root, b.root) !== b) return [];
    const ways = open.map(({ lock: { path } }, index) =>
      (isCreation ? inConstructors[index] : path.isVisibleToCallers ? [{ method, path }] : []).flatMap((start) =>
        this.names.inCallers(start.method, start.path).map((lifted) => ({ ...lifted, index: start.path.root.index })),
      ),
    );
    return (ways.at(0) ?? []).flatMap((at) => {
      const [a, b] = [first, second].map((end): End | undefined => {
        if (!isOpen(end)) return { ...end, lock: identity.foreign(end.lock, method), object: undefined };
        const way = ways[open.indexOf(end)].find(({ instruction }) => instruction === at.instruction);
        const lock = way && identity.lock(way.path, end.lock.mode);
        const object = way && at.instruction.args.at(way.index);
        return lock && program.body(at.method) && { lock, name: this.names.of(at.method, lock), object };
      });
      return a && b ? { at: { method: at.method, instruction: at.instruction }, first: a, second: b, isCreation } : [];
    });
  }

  /** For objects of one class that point at each other: whether the inner lock is the parent's or a child's. */
  private directionOf(outer: Path, inner: Acquisition): [string, string] | undefined {
    const { program, origins } = this.analysis;
    const { path } = inner.lock;
    const link = path.root.kind === "this" && path.length === outer.length + 1 ? path.steps[0].field : undefined;
    const down = link ?? inner.container ?? (path.root.kind === "this" ? path.steps.at(0)?.field : undefined);
    if (outer.root.kind !== "this" || down === undefined) return undefined;
    const giversOf = (field: Field): Method[] =>
      field.isStatic || !program.hierarchy.areRelated(field.type, field.owner.name)
        ? []
        : [...origins.ofField(field).givers].filter(({ owner }) =>
            program.hierarchy.areRelated(owner.name, field.owner.name),
          );
    if (link && giversOf(link).length > 0) return [`below ${link.name}`, `above ${link.name}`];
    const users = program.usage.usersOf(down);
    const up = down.owner.fields.find(
      (field) => field !== down && giversOf(field).some((giver) => users.includes(giver)),
    );
    return up && [`above ${up.name}`, `below ${up.name}`];
  }
}

export function innermost(acquisition: Acquisition): Acquisition {
  return acquisition.below ? innermost(acquisition.below) : acquisition;
}

function valueOf({ root }: Path): Value | undefined {
  return root.kind === "this" || root.kind === "parameter" || root.kind === "value" ? root.index : undefined;
}

function anonymous({ lock }: End): LockName {
  return { kind: "", instance: undefined, type: "", isSingle: false, isRead: lock.mode === "read", text: "a lock" };
}
