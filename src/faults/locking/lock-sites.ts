import type { Analysis } from "../../analysis/analysis.js";
import type { Lock } from "../../analysis/lock.js";
import type { Instruction, Value } from "../../ir/instruction.js";
import type { Field, Method } from "../../program/declarations.js";
import { indexBy } from "../../program/group-by.js";
import { lasting, memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";

/** The start of a `synchronized` block, or a call that takes an explicit lock. */
export interface Acquisition extends Site {
  readonly lock: Lock;
  /** For a side of a read-write lock, the whole. */
  readonly object: Value;
}

const NONE: readonly never[] = [];

/** The places where the program takes a lock that it names. */
export class LockSites {
  constructor(private readonly analysis: Analysis) {}

  readonly all = memo<void, readonly Acquisition[]>(() => this.analysis.locksets.lockers().flatMap(this.in));

  private readonly in = lasting((method: Method): readonly Acquisition[] =>
    this.analysis.program.instructions(method).flatMap((each) => this.at(method, each) ?? []),
  );

  /** Those whose lock is the object in a field. */
  readonly byField = memo<void, ReadonlyMap<Field, readonly Acquisition[]>>(() =>
    indexBy(
      this.all().filter(({ lock }) => lock.path.field !== undefined),
      ({ lock }) => lock.path.field!,
    ),
  );

  /** The instructions of the acquisition's own method that run under its lock: one list for all its like. */
  under({ method, lock }: Acquisition): readonly Instruction[] {
    return this.heldIn(method).get(lock) ?? NONE;
  }

  private readonly heldIn = memo((method: Method): ReadonlyMap<Lock, readonly Instruction[]> => {
    const { program, locksets } = this.analysis;
    const held = new Map<Lock, Instruction[]>();
    for (const instruction of program.instructions(method)) {
      for (const lock of locksets.mayHold({ method, instruction })) {
        if (!held.has(lock)) held.set(lock, []);
        held.get(lock)!.push(instruction);
      }
    }
    return held;
  });

  private at(method: Method, instruction: Instruction): Acquisition | undefined {
    if (instruction.op !== "monitorenter" && instruction.op !== "invoke") return undefined;
    const { aliases, identity, program } = this.analysis;
    const operationOf = (call: Instruction | undefined): ReturnType<typeof program.models.lockOperations.get> =>
      call?.op === "invoke" && call.args.length > 0
        ? program.models.lockOperations.get(call.operand.method)
        : undefined;
    const [receiver] = instruction.args;
    if (instruction.op === "monitorenter")
      return {
        method,
        instruction,
        lock: identity.lock(aliases.pathOf(method, receiver), "monitor"),
        object: receiver,
      };
    const operation = operationOf(instruction);
    if (operation?.does !== "acquire" && operation?.does !== "try") return undefined;
    const view = program.body(method)!.definitions[receiver];
    const object = operationOf(view)?.does === "view" ? view!.args[0] : receiver;
    return { method, instruction, lock: identity.lock(aliases.pathOf(method, receiver), operation.mode), object };
  }
}
