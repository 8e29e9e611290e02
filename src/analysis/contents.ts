import type { Instruction, Invoke, Value } from "../ir/instruction.js";
import { usesOf } from "../ir/uses.js";
import type { Method } from "../program/declarations.js";
import { lambdaTarget } from "../program/dispatch.js";
import type { Program } from "../program/program.js";
import type { Locksets } from "./locksets.js";
import { memo } from "../program/memo.js";
import { Summaries } from "./summaries.js";

/** An instruction that reads or changes what is inside an array, a collection or another object. */
export interface ContentsAccess {
  readonly instruction: Instruction;
  readonly isWrite: boolean;
}

interface Parameter {
  readonly method: Method;
  readonly index: Value;
}

const enum Effect {
  None,
  Reads,
  Writes,
}

const MAX_TARGETS = 4;

/** Follows a container through its views and iterators, and into the methods that it is passed to. */
export class Contents {
  private readonly parameters = memo((method: Method) =>
    method.parameterTypes.map((_, index): Parameter => ({ method, index })),
  );
  /** What a callee does under a lock of its own is not held against its caller. */
  private readonly summaries = new Summaries<Parameter, Effect>({
    bottom: Effect.None,
    compute: ({ method, index }, summaryOf) =>
      this.trace(method, index, summaryOf)
        .filter(({ instruction }) => this.locksets.mayHold({ method, instruction }).length === 0)
        .reduce((effect, { isWrite }) => (isWrite ? Effect.Writes : Math.max(effect, Effect.Reads)), Effect.None),
    equal: (a, b) => a === b,
  });

  constructor(
    private readonly program: Program,
    private readonly locksets: Locksets,
  ) {}

  accessesThrough(method: Method, container: Value): ContentsAccess[] {
    return this.trace(method, container, (key) => this.summaries.of(key));
  }

  private trace(method: Method, container: Value, summaryOf: (key: Parameter) => Effect): ContentsAccess[] {
    const body = this.program.body(method);
    if (body === undefined) return [];
    const accesses: ContentsAccess[] = [];
    const values = new Set([container]);
    for (const value of values) {
      for (const instruction of usesOf(body)[value]) {
        const follow = (): void => void (body.kinds[instruction.result] === "ref" && values.add(instruction.result));
        let effect = Effect.None;
        if (instruction.op === "phi") follow();
        else if (instruction.op === "invoke") effect = this.effectOfCall(instruction, value, follow, summaryOf);
        else if (instruction.op === "invokedynamic")
          effect = lambdaTarget(instruction.operand) ? Effect.None : Effect.Reads;
        else if (instruction.args[0] === value) effect = this.effectOn(instruction);
        if (effect !== Effect.None) accesses.push({ instruction, isWrite: effect === Effect.Writes });
      }
    }
    return accesses;
  }

  private effectOn(instruction: Instruction): Effect {
    if (instruction.op === "arrayload") return Effect.Reads;
    if (instruction.op === "arraystore") return Effect.Writes;
    if (instruction.op !== "getfield" && instruction.op !== "putfield") return Effect.None;
    const field = this.program.fieldOf(instruction);
    if (field?.isVolatile || (field?.isFinal && field.descriptor.length === 1)) return Effect.None;
    return instruction.op === "putfield" ? Effect.Writes : Effect.Reads;
  }

  private effectOfCall(call: Invoke, value: Value, follow: () => void, summaryOf: (key: Parameter) => Effect): Effect {
    const { models, hierarchy } = this.program;
    const ref = call.operand.method;
    const index = call.args.indexOf(value);
    const position = call.operand.dispatch === "static" ? index : index - 1;
    if (models.identities.get(ref)) return (follow(), Effect.None);
    if (position < 0 && ref.name === "<init>") return Effect.None;
    const isOwnClass = position < 0 && (!hierarchy.isPlatform(ref.owner) || this.isUnmodelledInput(ref.owner));
    const own = isOwnClass ? this.program.targets(call) : [];
    if (own.length <= MAX_TARGETS && own.some((target) => target.owner.isInput && this.locksets.takesLocks(target)))
      return Effect.None;
    const use = position < 0 ? models.receiverUses.get(ref) : models.argumentUses.get(ref)?.at(position);
    if (use === "views" || use === "traverses") follow();
    if (use === "views" || use === "ignores") return Effect.None;
    if (use !== undefined) return use === "writes" || use === "removes" ? Effect.Writes : Effect.Reads;
    const targets = hierarchy.isPlatform(ref.owner) && position < 0 ? [] : this.program.targets(call);
    if (targets.length === 0 || targets.length > MAX_TARGETS) {
      // A library's own container names its methods as the platform's do.
      const isMutator =
        !hierarchy.isPlatform(ref.owner) &&
        models.containerUses.factsOf(ref.name).some((fact) => fact === "writes" || fact === "removes");
      return position >= 0 ? Effect.None : isMutator ? Effect.Writes : Effect.Reads;
    }
    return Math.max(
      ...targets.map((target) => {
        const parameter = this.parameters(target).at(index);
        return parameter ? summaryOf(parameter) : Effect.None;
      }),
    );
  }

  /** The platform's own classes are inputs where a JDK is checked. */
  private isUnmodelledInput(type: string): boolean {
    const { hierarchy, models } = this.program;
    const found = hierarchy.classNamed(type);
    return found?.isInput === true && !found.isInterface && models.safetyOf(type) === undefined;
  }
}
