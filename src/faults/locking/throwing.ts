import { constantTruth } from "../../analysis/conditions.js";
import { codeLength } from "../../classfile/code.js";
import type { Body, Instruction, Invoke } from "../../ir/instruction.js";
import { mayThrow } from "../../ir/effects.js";
import type { Method } from "../../program/declarations.js";
import { OBJECT } from "../../program/hierarchy.js";
import { boundedMemo, memo } from "../../program/memo.js";
import { FALLIBLE_PACKAGES, HARMLESS_CALLS, HOLD_TESTS } from "../../program/models/lock-use.js";
import { MethodTable, typeNames } from "../../program/models/method-table.js";
import type { Program } from "../../program/program.js";

const MAX_CALL_DEPTH = 4;
const MAX_TARGETS = 4;
/** A longer method is not worth the SSA to learn that it only throws. */
const MAX_THROWER_BYTES = 64;
const CATCHES_ALL = new Set([undefined, "java/lang/Throwable", "java/lang/Exception"]);
const RUNTIME = "java/lang/RuntimeException";
const INTERRUPTED = "java/lang/InterruptedException";
const COLLECTIONS = ["java/util/Collection", "java/util/Map", "java/util/Iterator"];
const CALLBACK = /^java\/(?:lang\/(?:Runnable|AutoCloseable|reflect\/)|util\/(?:function\/|concurrent\/Callable))/;
const FALLIBLE = typeNames(FALLIBLE_PACKAGES);
const LOGGER = /(?:Logger|\/Log)$/;
const INTERRUPTIBLE = /Interruptibly$|^enterWhen$/;

/** Tells what can fail in a working program: a null, a failed cast or a lack of memory does not count. */
export class Throwing {
  private readonly harmless: MethodTable<unknown>;

  /** If `isLenient`, only a `throw`, a callback, a wait and input or output count: other code is used rightly. */
  constructor(
    private readonly program: Program,
    private readonly isLenient: boolean,
  ) {
    this.harmless = new MethodTable<unknown>([...HARMLESS_CALLS, ...HOLD_TESTS], program.hierarchy);
  }

  canFail(body: Body, instruction: Instruction): boolean {
    switch (instruction.op) {
      case "throw":
        return !this.throwsError(body, instruction);
      case "arrayload":
      case "arraystore": {
        const array = body.definitions[instruction.args[0]];
        return (
          !this.isLenient &&
          array?.op !== "newarray" &&
          !(array?.op === "getstatic" && array.operand.name.startsWith("$"))
        );
      }
      case "binary":
        return !this.isLenient && mayThrow(instruction, body) && constantTruth(body, instruction.args[1]) !== true;
      case "invoke":
        return this.callCanFail(instruction);
      default:
        return false;
    }
  }

  /** It is there to throw, as `fail()` is, or it ends the program. */
  neverReturns(call: Invoke): boolean {
    const { owner, name, descriptor } = call.operand.method;
    if (owner === "java/lang/System") return name === "exit";
    if (!descriptor.endsWith("V") || name === "<init>") return false;
    const targets = this.program.targets(call);
    return targets.length === 1 && this.hasNoReturn(targets[0]);
  }

  private readonly hasNoReturn = memo((method: Method): boolean => {
    const { code } = method.member;

    if (code === undefined || codeLength(code) > MAX_THROWER_BYTES) return false;
    return this.program.body(method)?.instructions.every(({ op }) => op !== "return") ?? false;
  });

  /** No exception of the instruction gets past this handler. An `Error` may, but little works after one. */
  stops(type: string | undefined, body: Body, instruction: Instruction): boolean {
    const thrown = this.thrownBy(body, instruction);
    return CATCHES_ALL.has(type) || this.program.hierarchy.isSubtype(thrown ?? RUNTIME, type!);
  }

  /** Some exception of the instruction may be of this type. */
  mayReach(type: string | undefined, body: Body, instruction: Instruction): boolean {
    const { hierarchy } = this.program;
    const thrown = this.thrownBy(body, instruction);
    if (type === undefined || hierarchy.isMissing(type)) return true;
    if (thrown !== undefined) return hierarchy.isMissing(thrown) || hierarchy.isSubtype(thrown, type);
    return instruction.op === "invoke" || instruction.op === "throw" || hierarchy.areRelated(type, RUNTIME);
  }

  private thrownBy(body: Body, instruction: Instruction): string | undefined {
    if (instruction.op === "invoke") {
      const { models } = this.program;
      const ref = instruction.operand.method;
      if (models.lockOperations.get(ref)) return this.callCanFail(instruction) ? INTERRUPTED : RUNTIME;
      const waits =
        models.releasesWhileWaiting(ref) || (ref.name === "sleep" && this.program.hierarchy.isPlatform(ref.owner));
      return waits ? INTERRUPTED : undefined;
    }
    const made = instruction.op === "throw" ? body.definitions[instruction.args[0]] : undefined;
    return made?.op === "new" ? made.operand : undefined;
  }

  private callCanFail(call: Invoke): boolean {
    const ref = call.operand.method;
    if (this.program.models.lockOperations.get(ref))
      return INTERRUPTIBLE.test(ref.name) || ref.descriptor.includes("TimeUnit");
    const isTimed = ref.descriptor.includes("TimeUnit;)") && ref.name.startsWith("poll");
    if (isTimed) return true;
    if (this.harmless.get(ref) || (ref.name === "<init>" && ref.owner === OBJECT)) return false;
    if (LOGGER.test(ref.owner) || (this.isLenient && this.isRoutine(call))) return false;
    const targets = this.program.targets(call);
    if (targets.length === 0) return !this.isLenient || this.isFallible(call);
    return targets.length > MAX_TARGETS || targets.some(this.methodCanFail);
  }

  /** Of a call whose code is not at hand: it runs a client's code, waits, or does input or output. */
  private isFallible({ operand: { method: ref } }: Invoke): boolean {
    const { hierarchy, models } = this.program;
    if (!hierarchy.isPlatform(ref.owner)) return !hierarchy.isMissing(ref.owner);
    return (
      CALLBACK.test(ref.owner) ||
      FALLIBLE.some((name) => ref.owner.startsWith(`${name}/`)) ||
      models.callbackUses.get(ref) !== undefined ||
      models.orderings.get(ref) !== undefined ||
      models.releasesWhileWaiting(ref) ||
      ref.name === "sleep"
    );
  }

  /** A native method, or one of a collection that runs no callback and does not wait. */
  private isRoutine({ operand: { method: ref } }: Invoke): boolean {
    const { dispatch, hierarchy, models } = this.program;
    if (models.callbackUses.get(ref) === "runs" || models.orderings.get(ref) === "awaits") return false;
    if (ref.owner.startsWith("java/util/")) return COLLECTIONS.some((type) => hierarchy.isSubtype(ref.owner, type));
    const callee = dispatch.resolve(ref);
    return callee !== undefined && !callee.hasCode && !callee.isAbstract && ref.name !== "sleep";
  }

  private throwsError(body: Body, { args }: Instruction): boolean {
    const made = body.definitions[args[0]];
    return made?.op === "new" && this.program.hierarchy.isSubtype(made.operand, "java/lang/Error");
  }

  private readonly methodCanFail = boundedMemo(MAX_CALL_DEPTH, false, (method: Method): boolean => {
    const body = this.program.body(method);
    return (
      body === undefined ||
      body.instructions.some(
        (each) =>
          !isRethrow(body, each) &&
          !each.block.handlers.some(({ type }) => type !== undefined && this.stops(type, body, each)) &&
          this.canFail(body, each),
      ) ||
      body.instructions.some((each) => isRethrow(body, each) && isCaughtByType(body, each))
    );
  });
}

/** It passes on an exception that something else threw, as the end of a `finally` does. */
export function isRethrow(body: Body, { op, args }: Instruction): boolean {
  return op === "throw" && body.definitions[args[0]]?.op === "caught";
}

function isCaughtByType(body: Body, { args }: Instruction): boolean {
  const { block } = body.definitions[args[0]]!;
  return block.predecessors[0].handlers.some((handler) => handler.block === block && handler.type !== undefined);
}
