import { postDominatorsOf } from "../ir/dominators.js";
import type { Body, Instruction, Value } from "../ir/instruction.js";
import { canReach } from "../ir/reachability.js";
import { usesOf } from "../ir/uses.js";
import type { Field, Method } from "../program/declarations.js";
import { indexBy } from "../program/group-by.js";
import { memo } from "../program/memo.js";
import type { Program, Site } from "../program/program.js";
import type { Access, Accesses } from "./accesses.js";
import { constantTruth, truthsOnWayTo } from "./conditions.js";

export const LOGGING = /^(?:trace|debug|info|warn|warning|error|fine|finer|finest|log)$/;
const SET_UP = /^(?:do|on)?(?:init|configure|activate|set_?up|start|open)/i;
const MAX_VALUES_SEARCHED = 64;

/** Tells what a write is for, which decides how much a race on it matters. */
export class Idioms {
  constructor(
    private readonly program: Program,
    private readonly accesses: Accesses,
  ) {}

  /** It stores something computed from the field's old value, as `count++` does, so a race loses an update. */
  isUpdate(write: Access): boolean {
    if (!write.isWrite || (write.part === "contents" && write.instruction.op !== "arraystore")) return false;
    const reads = this.readsBeside(write);
    const body = this.program.body(write.method)!;
    const stored = write.instruction.args.at(-1)!;
    return [...inputsOf(body, stored)].some(
      (value) => value !== stored && reads.has(value) && body.definitions[stored]?.op !== "phi",
    );
  }

  /** An update, or a change to a collection or an array. */
  changesInPlace(access: Access): boolean {
    return access.isWrite && (access.part === "contents" || this.isUpdate(access));
  }

  /** It happens only if the field was seen empty. */
  isLazyInitialization(write: Access): boolean {
    if (!write.isWrite || write.part !== "field") return false;
    const body = this.program.body(write.method)!;
    const reads = this.readsBeside(write);
    const { block } = write.instruction;
    const isRead = (value: Value): boolean => [...inputsOf(body, value)].some((input) => reads.has(input));
    if (truthsOnWayTo(body, block, block).some(({ value, isTrue }) => !isTrue && isRead(value)))
      return !this.isUpdate(write);
    // A sentinel such as -1, or a reference that has been cleared.
    const tests = postDominatorsOf(body)
      .controllers(block)
      .flatMap((controller) => controller.instructions.at(-1) ?? []);
    return (
      !this.isUpdate(write) && !this.storesConstantOrArgument(write) && tests.some((test) => test.args.some(isRead))
    );
  }

  /** The same method reads the field on the way to it. */
  followsRead(write: Access): boolean {
    const body = this.program.body(write.method)!;
    for (const value of this.readsBeside(write))
      if (value >= 0 && canReach(body.definitions[value]!, write.instruction)) return true;
    return false;
  }

  /** The whole method does no more than set this one field to its argument. */
  isSetter(write: Access): boolean {
    const { method, instruction, part, isWrite } = write;
    if (!isWrite || part !== "field" || method.parameterTypes.length !== (method.isStatic ? 1 : 2)) return false;
    const body = this.program.body(method)!;
    const isFromArgument = inputsOf(body, instruction.args.at(-1)!).has(body.parameterCount - 1);
    return (
      isFromArgument &&
      !this.isUpdate(write) &&
      !body.instructions.some((other) => other.op === instruction.op && this.program.fieldOf(other) !== write.field)
    );
  }

  /** Its method's name says that it gets an object ready, which clients do before they share it. */
  isInSetUp({ method }: Site): boolean {
    return SET_UP.test(this.program.names.host(method).name);
  }

  /** The value goes nowhere but into a message. */
  isOnlyPrinted({ method, instruction }: Access): boolean {
    if (instruction.result < 0) return false;
    const uses = usesOf(this.program.body(method)!);
    // The texts that are made of it, each with the number of conversions on the way.
    const texts = new Map([[instruction.result, 0]]);
    for (const [value, depth] of texts) {
      if (value < 0 || uses[value].length === 0) return false;
      for (const use of uses[value]) {
        if (use.op === "invokedynamic" && use.operand.name === "makeConcatWithConstants") {
          texts.set(use.result, depth);
          continue;
        }
        if (use.op !== "invoke" || use.args.indexOf(value) < (use.operand.dispatch === "static" ? 0 : 1)) return false;
        const { owner, name } = use.operand.method;
        if (name === "valueOf" && depth < 2) texts.set(use.result, depth + 1);
        else if (name === "append" ? !this.logs(method) : !isMessageSink(owner, name)) return false;
      }
    }
    return true;
  }

  private readonly logs = memo((method: Method): boolean =>
    this.program.instructions(method).some((call) => call.op === "invoke" && LOGGING.test(call.operand.method.name)),
  );

  storesConstant({ method, instruction, part, isWrite }: Access): boolean {
    return (
      isWrite && part === "field" && constantTruth(this.program.body(method)!, instruction.args.at(-1)!) !== undefined
    );
  }

  storesNull(write: Access): boolean {
    const stored = write.instruction.args.at(-1)!;
    return this.storesConstant(write) && constantTruth(this.program.body(write.method)!, stored) === false;
  }

  private storesConstantOrArgument(write: Access): boolean {
    return (
      this.storesConstant(write) ||
      this.program.body(write.method)!.definitions[write.instruction.args.at(-1)!] === undefined
    );
  }

  /** The values that the same method reads from the same place. */
  private readsBeside({ method, field, part, path }: Access): ReadonlySet<Value> {
    return this.readsIn(method)(field)(part)(path);
  }

  private readonly readsIn = memo((method: Method) => {
    const byField = indexBy(this.accesses.in(method), ({ field }) => field);
    return memo((field: Field) =>
      memo((part: Access["part"]) => {
        const reads = byField.get(field)?.filter((other) => other.part === part && !other.isWrite) ?? [];
        const byPath = indexBy(reads, ({ path }) => path);
        return memo((path: Access["path"]) => new Set(byPath.get(path)?.map(({ instruction }) => instruction.result)));
      }),
    );
  });
}

function isMessageSink(owner: string, name: string): boolean {
  return LOGGING.test(name) || (name === "<init>" && /(?:Exception|Error)$/.test(owner));
}

/** The value and those that it is computed from, the nearest first. */
function inputsOf(body: Body, start: Value): Set<Value> {
  const values = new Set([start]);
  for (const value of values) {
    const definition = body.definitions[value];
    if (values.size > MAX_VALUES_SEARCHED) break;
    if (definition && passesValuesOn(definition)) for (const arg of definition.args) values.add(arg);
  }
  return values;
}

function passesValuesOn(instruction: Instruction): boolean {
  switch (instruction.op) {
    case "binary":
    case "negate":
    case "convert":
    case "compare":
    case "phi":
    case "invokedynamic":
      return true;
    case "invoke":
      return /^java\/(?:lang|math|util\/Objects)/.test(instruction.operand.method.owner);
    default:
      return false;
  }
}
