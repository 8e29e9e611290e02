import type { Analysis } from "../../analysis/analysis.js";
import type { Instruction, Invoke, InvokeDynamic, Value } from "../../ir/instruction.js";
import { usesOf } from "../../ir/uses.js";
import type { Field, Method } from "../../program/declarations.js";
import { calledBy } from "../../program/dispatch.js";
import { boundedMemo, memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";
import type { Knowledge } from "./knowledge.js";

/** An instruction that gives a field a value, or changes the object in it, itself or through a call. */
export interface Change extends Site {
  readonly field: Field;
  readonly isStore: boolean;
  /** It stores, or puts something into the object, and does not take out or use up. */
  readonly builds: boolean;
}

const MAX_DEPTH = 3;
const MAX_TARGETS = 4;
const MAX_CHANGES = 64;
/** For methods whose code is not at hand. */
const MUTATOR = /^(?:set|add|put|init|initiali[sz]e|load|register|configure|connect)(?:\p{Lu}|$)/u;

const QUERY = /^(?:get|is|has|contains|find|equals|compare|to|as)(?!And|Or)(?:\p{Lu}|$)/u;

export function builds(change: Instruction): boolean {
  return change.op !== "invoke" || MUTATOR.test(change.operand.method.name);
}

/** Finds what changes an object. Unlike `Contents`, it counts changes under a lock and to thread-safe objects too. */
export class Mutations {
  constructor(
    private readonly analysis: Analysis,
    private readonly knowledge: Knowledge,
  ) {}

  /** The instructions that change the object in a value. */
  of(method: Method, value: Value): Instruction[] {
    const { program, contents } = this.analysis;
    const direct = contents.accessesThrough(method, value).filter(({ isWrite }) => isWrite);
    const others = usesOf(program.body(method)!)[value].filter((use) =>
      use.op === "invoke"
        ? this.changesArgument(use, value)
        : use.op === "invokedynamic"
          ? this.changesCaptured(method, use, value)
          : use.op === "putfield" && use.args[0] === value,
    );
    return [...new Set([...direct.map(({ instruction }) => instruction), ...others])].filter(
      (use) => !this.isQuery(use, value),
    );
  }

  /** What a method does to the fields of `this`, and to the static fields of its class. */
  readonly in = boundedMemo<Method, readonly Change[]>(MAX_DEPTH, [], (method) => {
    const { program } = this.analysis;
    const changes: Change[] = [];
    for (const instruction of program.instructions(method)) {
      if (changes.length > MAX_CHANGES) break;
      const field = program.fieldOf(instruction);
      const isOnThis = !method.isStatic && instruction.args[0] === 0;
      if (field === undefined) {
        for (const below of this.helpersOf(method, instruction, isOnThis).flatMap(this.in))
          if (isOnThis || below.field.isStatic) changes.push({ ...below, method, instruction });
      } else if (field.isCompilerMade || !(field.isStatic ? this.isNear(method, field) : isOnThis)) continue;
      else if (instruction.result < 0) {
        if (!this.storesDefault(method, instruction))
          changes.push({ method, instruction, field, isStore: true, builds: true });
      } else if (field.descriptor.length > 1) {
        for (const use of this.of(method, instruction.result))
          changes.push({ method, instruction: use, field, isStore: false, builds: builds(use) });
      }
    }
    return changes;
  });

  /** Some method of the class changes an instance after its construction. */
  readonly hasMutators = memo((type: string): boolean => {
    const { hierarchy, models } = this.analysis.program;
    const isMutator = (method: Method): boolean =>
      !method.isStatic &&
      method.visibility !== "private" &&
      !models.runsAlone(method) &&
      !QUERY.test(method.name) &&
      // A method without arguments that returns something is as a rule a getter, which at most fills a cache.
      this.in(method).some(
        (change) =>
          !change.field.isStatic &&
          !this.isNote(change.field) &&
          (!/^\(\)[^V]/.test(method.descriptor) || this.isUpdate(change)),
      );
    return hierarchy.lineage(type).some((each) => each.isInput && each.methods.some(isMutator));
  });

  /** What a look-up writes is a cache of its own. */
  private isQuery(call: Instruction, object: Value): boolean {
    if (call.op !== "invoke" || call.operand.dispatch === "static" || call.args[0] !== object) return false;
    const { owner, name } = call.operand.method;
    return QUERY.test(name) && !this.analysis.program.hierarchy.isPlatform(owner);
  }

  /** A flag that a test such as `isExpired()` raises, to remember what it has found out. */
  private isNote(field: Field): boolean {
    const isTest = ({ name, descriptor }: Method): boolean => descriptor === "()Z" && /^is\p{Lu}/u.test(name);
    const writers = this.analysis.program.usage.writersOf(field).filter(({ isConstructor }) => !isConstructor);
    return field.descriptor === "Z" && writers.some(isTest) && writers.every(({ returnType }) => returnType !== "V");
  }

  private isUpdate({ method, instruction, isStore }: Change): boolean {
    const { accesses, idioms, program } = this.analysis;
    if (instruction.op === "invoke")
      return !isStore && program.models.atomicOperations.get(instruction.operand.method) === "updates";
    return accesses.in(method).some((access) => access.instruction === instruction && idioms.isUpdate(access));
  }

  private storesDefault(method: Method, store: Instruction): boolean {
    const stored = this.analysis.program.body(method)!.definitions[store.args.at(-1)!];
    return stored?.op === "const" && stored.operand.kind !== "string" && !stored.operand.value;
  }

  private isNear(method: Method, member: Field | Method): boolean {
    return this.analysis.program.hierarchy.isPartOf(member.owner, method.owner);
  }

  private helpersOf(method: Method, call: Instruction, isOnThis: boolean): readonly Method[] {
    if (call.op !== "invoke" && call.op !== "invokedynamic") return [];
    const ref = calledBy(call);
    if (ref === undefined || ref.method.name === "<init>" || (!isOnThis && ref.dispatch !== "static")) return [];
    if (call.op === "invokedynamic" && !this.runsAtOnce(method, call)) return [];
    const targets = this.analysis.program.targets(call);
    return targets.length > MAX_TARGETS
      ? []
      : targets.filter((target) => target.owner.isInput && this.isNear(method, target));
  }

  private runsAtOnce(method: Method, lambda: InvokeDynamic): boolean {
    return this.analysis.fates.of(method, lambda.result).some(({ kind }) => kind === "run" || kind === "forked");
  }

  /** `keys.forEach(table::add)`, or the same with a lambda. */
  private changesCaptured(method: Method, lambda: InvokeDynamic, value: Value): boolean {
    const { program, contents } = this.analysis;
    const ref = calledBy(lambda)?.method;
    if (ref === undefined || !this.runsAtOnce(method, lambda)) return false;
    const index = lambda.args.indexOf(value);
    const writes = (target: Method): boolean =>
      target.isLambdaBody &&
      index < target.parameterTypes.length &&
      contents.accessesThrough(target, index).some(({ isWrite }) => isWrite);
    return (index === 0 && program.models.receiverUses.get(ref) === "writes") || program.targets(lambda).some(writes);
  }

  private changesArgument(call: Invoke, value: Value): boolean {
    const { program } = this.analysis;
    const { dispatch, method: ref } = call.operand;
    if (ref.name === "<init>") return false;
    if (dispatch === "static" || call.args[0] !== value)
      return call.args.at(-1) === value && this.knowledge.fillers.get(ref) === true;
    const operation = program.models.atomicOperations.get(ref);
    if (operation !== undefined) return operation !== "reads";
    const targets = program.targets(call).filter(({ owner }) => owner.isInput);
    if (targets.length === 0 || targets.length > MAX_TARGETS) return MUTATOR.test(ref.name);
    return (
      !/^\(\)[^V]/.test(ref.descriptor) &&
      targets.some((target) => this.in(target).some(({ field }) => !field.isStatic))
    );
  }
}
