import type { Analysis } from "../../analysis/analysis.js";
import type { Lock } from "../../analysis/lock.js";
import type { Instruction, Invoke, Value } from "../../ir/instruction.js";
import type { Field, Method } from "../../program/declarations.js";
import type { Site } from "../../program/program.js";
import { type Formula, type Literal, TRUE } from "../../sat/formula.js";
import type { Scope } from "./scope.js";

/** A declaration whose type has a lock variable as its ghost argument: a field, a parameter or a `new`. */
export type Slot = Field | { readonly method: Method; readonly value: Value };

/** One alternative of a conditional lock expression (Flanagan and Freund, section 3.1). */
export interface Option {
  readonly lock: Lock;
  readonly when: Literal;
  /** The declaration that named the lock. */
  readonly slot: Slot;
  /** The lock as that declaration spells it. */
  readonly declared: Lock;
  /** The instruction in this method that fetched the object from there. */
  readonly load: Instruction | undefined;
}

/** The ghost argument of a value. Without any option it is unchecked, as that of a cast is in the paper. */
export type Ghost = readonly Option[];

/** Weights. A preference only breaks ties. */
export const ACCESS = 100;
const EQUALITY = 2 * ACCESS;
const PREFERENCE = 1;

const MAX_DEPTH = 16;
const MAX_OPTIONS = 48;
const MAX_TARGETS = 4;
const UNCHECKED: Ghost = [];

/**
 * Gives each reference a type with one ghost argument, on demand, and asks that assignments preserve it. An element of
 * an array or collection has the ghost argument of its container.
 */
export class GhostTypes {
  private readonly fields = new Map<Field, Ghost>();
  private readonly values = new Map<Method, Map<Value, Ghost>>();
  private readonly unchecked: (() => void)[] = [];
  private depth = 0;

  constructor(
    private readonly analysis: Analysis,
    private readonly scope: Scope,
    private readonly formula: Formula,
    private readonly includes: (method: Method) => boolean,
  ) {}

  of(method: Method, value: Value): Ghost {
    const known = this.values.get(method) ?? new Map<Value, Ghost>();
    this.values.set(method, known);
    let ghost = known.get(value);
    if (ghost !== undefined || this.depth >= MAX_DEPTH) return ghost ?? UNCHECKED;
    known.set(value, UNCHECKED);
    this.depth++;
    ghost = this.derive(method, value, known).slice(0, MAX_OPTIONS);
    this.depth--;
    known.set(value, ghost);
    return ghost;
  }

  /** Adds the equalities for the lock variables so far, and for those that they bring in. */
  checkAssignments(): void {
    for (const check of this.unchecked) check();
  }

  private derive(method: Method, value: Value, known: Map<Value, Ghost>): Ghost {
    const definition = this.analysis.program.body(method)!.definitions[value];
    switch (definition?.op) {
      case undefined:
        return this.ofParameter(method, value);
      case "new":
        return this.ofNew(method, definition);
      case "getfield":
      case "getstatic": {
        const field = this.analysis.program.fieldOf(definition);
        return field
          ? this.ofField({ method, instruction: definition }, field).map((option) => ({
              ...option,
              load: option.load ?? definition,
            }))
          : UNCHECKED;
      }
      case "arrayload":
        return this.of(method, definition.args[0]);
      case "phi": {
        // In a loop over a linked structure, the later arguments are derived from the first.
        const options: Option[] = [];
        for (const arg of definition.args) {
          options.push(...this.of(method, arg).filter((option) => !options.includes(option)));
          known.set(value, [...options]);
        }
        return options;
      }
      case "invoke":
        return this.ofResult(method, definition);
      default:
        return UNCHECKED;
    }
  }

  private variable(slot: Slot, locks: readonly Lock[]): Ghost {
    const choices = this.formula.oneOf(locks.length);
    locks.forEach((_, index) => index > 0 && this.formula.prefer(PREFERENCE, ...choices.slice(0, index)));
    return locks.map((lock, index) => ({ lock, declared: lock, when: choices[index], slot, load: undefined }));
  }

  private ofParameter(method: Method, value: Value): Ghost {
    const { program } = this.analysis;
    const slot = { method, value };
    const own = this.scope.ghostOf(value, method.isStatic);
    if (value === 0 && !method.isStatic) return [{ lock: own, declared: own, when: TRUE, slot, load: undefined }];
    const ofThis = method.isStatic || this.scope.locksItself(method.owner) ? [] : [this.scope.ghostOf(0, false)];
    const ghost = this.variable(slot, [
      own,
      ...ofThis,
      ...this.scope.ofMethod(method).filter(({ path }) => path.isVisibleToCallers),
    ]);
    this.unchecked.push(() => {
      for (const caller of ghost.length > 1 ? program.callers(method).filter(this.includes) : []) {
        for (const instruction of program.callsFrom(caller, method)) {
          const arg = instruction.args.at(value);
          if (arg === undefined) continue;
          const declared = this.substitute(ghost.slice(1), { method: caller, instruction });
          this.equate(caller, this.of(caller, arg), declared, ghost[0].when);
        }
      }
    });
    return ghost;
  }

  private ofNew(method: Method, made: Instruction): Ghost {
    const { scope } = this;
    const isShared = this.analysis.fates
      .of(method, made.result)
      .some(({ kind }) => kind === "spawned" || kind === "stored");
    const ofThis = method.isStatic ? [] : [scope.ghostOf(0, false)];
    return this.variable({ method, value: made.result }, [
      ...scope.ofMethod(method),
      ...ofThis,
      isShared ? scope.none : scope.threadLocal,
    ]);
  }

  private ofField(site: Site, field: Field): Ghost {
    let ghost = this.fields.get(field);
    if (ghost === undefined) {
      const { scope } = this;
      const inScope = scope.ofInstance(field.owner).filter(({ path }) => path.isGlobal || !field.isStatic);
      const inherited = field.isStatic || scope.locksItself(field.owner) ? [] : [scope.ghostOf(0, false)];
      const hasMain = this.analysis.program.hierarchy.topLevel(field.owner).methods.some(({ isMain }) => isMain);
      this.fields.set(
        field,
        (ghost = this.variable(field, [...inherited, ...inScope, ...(hasMain ? [scope.main] : []), scope.none])),
      );
      this.unchecked.push(() => {
        for (const store of this.analysis.values.storesTo(field)) {
          if (this.includes(store.method) && !store.method.isConstructor)
            this.equate(store.method, this.of(store.method, store.value), this.ofField(store, field));
        }
      });
    }
    return this.substitute(ghost, site);
  }

  private ofResult(method: Method, call: Invoke): Ghost {
    const { program } = this.analysis;
    const ref = call.operand.method;
    if (program.models.identities.get(ref)) return this.of(method, call.args[0]);
    if (
      program.hierarchy.isPlatform(ref.owner) &&
      ref.owner.startsWith("java/util/") &&
      call.operand.dispatch !== "static"
    ) {
      // What is taken out of a container is handed over, and what a concurrent one holds is not its owner's alone.
      const isKept =
        program.models.receiverUses.get(ref) !== "removes" && !ref.owner.startsWith("java/util/concurrent/");
      return isKept ? this.of(method, call.args[0]) : UNCHECKED;
    }
    const targets = program.targets(call);
    return (targets.length > MAX_TARGETS ? [] : targets.filter(this.includes)).flatMap((target) =>
      program
        .instructions(target)
        .flatMap(({ op, args }) => (op === "return" && args.length > 0 ? this.of(target, args[0]) : []))
        .filter(({ slot }) => !("method" in slot) || slot.value < program.body(slot.method)!.parameterCount)
        .flatMap((option) => this.substitute([{ ...option, load: call }], { method, instruction: call })),
    );
  }

  /** Replaces `this`, the parameters and their ghosts by what the instruction's arguments are. */
  private substitute(ghost: Ghost, { method, instruction }: Site): Ghost {
    return ghost.flatMap((option) => {
      if (!this.scope.isGhost(option.lock)) {
        const lock = this.analysis.identity.inCaller(option.lock, method, instruction);
        return lock ? { ...option, lock } : [];
      }
      const arg = instruction.args.at(option.lock.path.root.index);
      return (arg === undefined ? UNCHECKED : this.of(method, arg)).map((outer) => ({
        ...outer,
        when: this.formula.and(outer.when, option.when),
      }));
    });
  }

  /** Soft, since real code moves objects from one owner to another. */
  private equate(method: Method, actual: Ghost, declared: Ghost, unless: Literal = -TRUE): void {
    if (actual.length === 0 || declared.length === 0) return;
    const { formula, scope } = this;
    const areOne = (a: Lock, b: Lock): boolean =>
      a === b || (scope.isReal(a) && scope.isReal(b) && this.analysis.identity.match(method, a, b) !== "distinct");
    const agreements = actual.map(({ lock, when }) =>
      formula.or(-when, ...declared.filter((other) => areOne(lock, other.lock)).map((other) => other.when)),
    );
    formula.prefer(EQUALITY, unless, formula.and(...agreements));
  }
}
