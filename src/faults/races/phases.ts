import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { truthsOnWayTo } from "../../analysis/conditions.js";
import { chainOf, startOf } from "../../analysis/contexts.js";
import type { Occurrence } from "../../analysis/occurrences.js";
import { dominatorsOf } from "../../ir/dominators.js";
import { canReach } from "../../ir/reachability.js";
import type { Field, JavaClass, Method } from "../../program/declarations.js";
import { boundedMemo, memo } from "../../program/memo.js";
import { calls } from "./damage.js";
import type { Practice } from "./practice.js";

const REGISTRATION = /^(?:add|register|set|create|put|ignore|with)(?:\p{Lu}|$)/u;
const ADDITIONS = /^(?:add\w*|put\w*)$/;
const CONCURRENCY = /^java\/(?:util\/concurrent\/|util\/Timer$|lang\/Thread$)/;
const MAX_CALLER_DEPTH = 3;
const MAX_CALLERS = 16;

/** Tells the code that runs while an object is set up, by one thread, from that which runs once it is at work. */
export class Phases {
  constructor(
    private readonly analysis: Analysis,
    private readonly practice: Practice,
  ) {}

  /** A client gets here through a method of the field's own class that begins an object's work. */
  isAtBeginning({ access: { field }, context }: Occurrence): boolean {
    const { hierarchy } = this.analysis.program;
    return (
      !field.isStatic &&
      context.origin !== "thread" &&
      chainOf(context).some(
        ({ method }) => hierarchy.isPartOf(field.owner, method.owner) && this.practice.begins(method),
      )
    );
  }

  /** The collection is only ever added to, by methods that describe the object before it is used. */
  readonly isConfiguration = memo((field: Field): boolean => {
    const writes = this.sharedWrites(field);
    if (writes.length === 0 || !writes.every(({ access }) => calls(access, ADDITIONS))) return false;
    const isInSetUp = ({ context }: Occurrence): boolean =>
      context.origin === "entry" && this.isOnlyCalledInSetUp(startOf(context).method);
    if (writes.every(isInSetUp)) return true;
    const isRegistration = ({ access, context, locks }: Occurrence): boolean =>
      context.origin === "entry" &&
      [access, startOf(context)].some(({ method }) => REGISTRATION.test(method.name)) &&
      (locks.length === 0 || !this.usesThreads(field.owner));
    return !field.isStatic && !this.analysis.monitoring.isCompact(field.owner) && writes.every(isRegistration);
  });

  /** The collection is filled if it is found empty, in one place, and the reader has been through that place. */
  isFilledBefore(read: Access): boolean {
    const { program } = this.analysis;
    const writes = this.sharedWrites(read.field).map(({ access }) => access);
    if (read.isWrite || writes.length === 0) return false;
    const [{ method: filler }] = writes;
    const isOnce = (write: Access): boolean =>
      this.isWhileEmpty(write) || (read.method !== filler && this.isFirstFill(write));
    if (!writes.every((write) => write.method === filler && isOnce(write))) return false;
    if (read.method === filler) return writes.every(({ instruction }) => !canReach(read.instruction, instruction));
    const dominators = dominatorsOf(program.body(read.method)!);
    return program.callsFrom(read.method, filler).some((call) => dominators.precedes(call, read.instruction));
  }

  /** A method that is given nothing adds the same each time, and a test keeps it from doing so again. */
  private isFirstFill(write: Access): boolean {
    const { method, instruction } = write;
    const { block } = instruction;
    return (
      method.descriptor === "()V" &&
      calls(write, ADDITIONS) &&
      truthsOnWayTo(this.analysis.program.body(method)!, block, block).length > 0
    );
  }

  private isWhileEmpty({ method, field, instruction: { block } }: Access): boolean {
    const { program } = this.analysis;
    const body = program.body(method)!;
    const isField = (value: number): boolean => {
      const load = body.definitions[value];
      return load !== undefined && program.fieldOf(load) === field;
    };
    return truthsOnWayTo(body, block, block).some(({ value, isTrue }) => {
      const test = body.definitions[value];
      return isTrue
        ? test?.op === "invoke" && test.operand.method.name === "isEmpty" && isField(test.args[0])
        : isField(value);
    });
  }

  private readonly sharedWrites = memo((field: Field): readonly Occurrence[] =>
    this.analysis.occurrences.of(field).filter(({ access }) => access.isWrite && access.part === "contents"),
  );

  /** The program calls it, and only on the way from constructors and static initialisers. */
  private readonly isOnlyCalledInSetUp: (method: Method) => boolean = boundedMemo(MAX_CALLER_DEPTH, false, (method) => {
    const callers = this.analysis.program.callers(method);
    return (
      callers.length > 0 &&
      callers.length <= MAX_CALLERS &&
      callers.every(
        (caller) =>
          caller.isClassInitializer ||
          (caller.isConstructor && caller.owner === method.owner && caller.visibility === "private") ||
          this.isOnlyCalledInSetUp(caller),
      )
    );
  });

  /** The class has more to show for its threads than `synchronized`, which is often written from habit. */
  private readonly usesThreads = memo((type: JavaClass): boolean => {
    const { hierarchy } = this.analysis.program;
    return [...hierarchy.enclosingClasses(type), ...hierarchy.lineage(type.name)].some(
      ({ fields, isInput }) => isInput && fields.some((field) => field.isVolatile || CONCURRENCY.test(field.type)),
    );
  });
}
