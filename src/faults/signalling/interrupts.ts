import type { Analysis } from "../../analysis/analysis.js";
import { readCode } from "../../classfile/code.js";
import { dominatorsOf } from "../../ir/dominators.js";
import { targetsOf } from "../../ir/edges.js";
import type { Block, Body, Handler, Instruction, Invoke } from "../../ir/instruction.js";
import { canReach, isInLoop } from "../../ir/reachability.js";
import { usesOf } from "../../ir/uses.js";
import type { JavaClass, Method } from "../../program/declarations.js";
import { indexBy } from "../../program/group-by.js";
import { lasting, memo } from "../../program/memo.js";
import { type Blocking, INTERRUPTIBLE_LOCKING, LOGGING_METHODS } from "../../program/models/blocking.js";
import { MethodTable } from "../../program/models/method-table.js";
import type { Site } from "../../program/program.js";
import type { BlockingCalls } from "./blocking.js";
import { type Callers, toDepth } from "./callers.js";
import type { Signals } from "./signals.js";

/** A handler that takes an `InterruptedException` and leaves no trace of it. */
export interface Swallowed {
  readonly handler: Site;
  /** The type in the `catch`. */
  readonly type: string;
  readonly call: Site<Invoke>;
}

const INTERRUPTED = "java/lang/InterruptedException";
const CATCHERS = new Set([INTERRUPTED, "java/lang/Exception", "java/lang/Throwable"]);
const SAYS_SO = /interrupt|cancel/i;
const MAX_CALL_DEPTH = 2;
const MAX_HANDLER_BLOCKS = 128;
const MAX_RESTORES = 1024;

export class Interrupts {
  private readonly locking: MethodTable<Pick<Blocking, "needsTimeout">>;

  constructor(
    private readonly analysis: Analysis,
    private readonly signals: Signals,
    private readonly blocking: BlockingCalls,
    private readonly callers: Callers,
  ) {
    this.locking = new MethodTable(INTERRUPTIBLE_LOCKING, analysis.program.hierarchy);
  }

  swallowed(): Swallowed[] {
    return this.analysis.program.hierarchy.inputs.flatMap(this.swallowedBy);
  }

  private readonly swallowedBy = lasting((type: JavaClass): readonly Swallowed[] => {
    const { program } = this.analysis;
    const catches = (method: Method): boolean =>
      method.hasCode &&
      program
        .attempt(method, () => readCode(method.member.code!, method.owner.file.pool))
        ?.exceptions.some(({ type }) => type !== undefined && CATCHERS.has(type)) === true;
    return type.methods.filter(catches).flatMap((method) => this.swallowedIn(method));
  });

  private swallowedIn(method: Method): Swallowed[] {
    const body = this.analysis.program.body(method);
    const caught = (body?.blocks ?? []).flatMap((block) => {
      const [call, handler] = [block.instructions.at(-1), catcherOf(block)];
      if (call?.op !== "invoke" || handler === undefined) return [];
      const isKnown = this.isInterruptible({ method, instruction: call }, this.letsInterruptOut);
      return isKnown || handler.type === INTERRUPTED ? { call, handler, isKnown } : [];
    });
    const byHandler = indexBy(caught, ({ handler }) => handler.block);
    const regions = new Map([...byHandler.keys()].map((start) => [start, regionOf(body!, start)]));
    const inHandlers = new Set([...regions.values()].flat());
    return [...byHandler].flatMap(([start, calls]) => {
      const { call, handler } = calls.find(({ isKnown }) => isKnown) ?? calls[0];
      const entry = start.instructions.find(({ op }) => op === "caught");
      const region = regions.get(start)!;
      if (entry === undefined || this.isPassedOn(method, entry, region)) return [];
      // A restore in the handler of another interrupt says nothing of this one.
      const isRestored = this.restoresIn(method).some(
        (restore) => region.includes(restore) || (!inHandlers.has(restore) && canReach(entry, restore)),
      );
      if (isRestored || this.ownsThread(method, call)) return [];
      return { handler: { method, instruction: entry }, type: handler.type!, call: { method, instruction: call } };
    });
  }

  private isInterruptible(site: Site<Invoke>, inCallee: (callee: Method) => boolean): boolean {
    const ref = site.instruction.operand.method;
    if (this.signals.at(site)?.kind === "wait") return ref.name !== "awaitUninterruptibly";
    const locking = this.locking.get(ref);
    if (locking) return !locking.needsTimeout || ref.descriptor.includes("TimeUnit");
    const callees = this.callers.calleesAt(site);
    return callees.length > 0 && !this.analysis.program.hierarchy.isPlatform(ref.owner)
      ? callees.some(inCallee)
      : this.blocking.modelOf(site.instruction)?.isInterruptible === true;
  }

  private readonly letsInterruptOut = toDepth(MAX_CALL_DEPTH, false, (method, below): boolean =>
    this.analysis.program.instructions(method).some((instruction) => {
      if (instruction.op === "new") return instruction.operand === INTERRUPTED;
      const isCaught =
        instruction === instruction.block.instructions.at(-1) && catcherOf(instruction.block) !== undefined;
      return instruction.op === "invoke" && !isCaught && this.isInterruptible({ method, instruction }, below);
    }),
  );

  /** The exception is thrown again, alone or as a cause, or is kept or handed to code that does more than log it. */
  private isPassedOn(method: Method, caught: Instruction, region: readonly Instruction[]): boolean {
    const { program } = this.analysis;
    const uses = usesOf(program.body(method)!);
    const aliases = new Set([caught.result]);
    for (const value of aliases) {
      for (const use of uses[value]) {
        if (use.op === "phi") aliases.add(use.result);
        else if (use.op === "invoke") {
          const isArgument = use.args.lastIndexOf(value) > 0 || use.operand.dispatch === "static";
          if (isArgument && !LOGGING_METHODS.test(use.operand.method.name)) return true;
        } else if (["throw", "return", "putfield", "putstatic"].includes(use.op)) return true;
      }
    }
    return region.some(
      (each) =>
        (each.op === "new" && SAYS_SO.test(each.operand)) ||
        ((each.op === "putfield" || each.op === "putstatic") && SAYS_SO.test(each.operand.name)),
    );
  }

  private readonly restoresIn = memo((method: Method): readonly Instruction[] =>
    this.analysis.program
      .instructions(method)
      .filter((instruction) => this.restores({ method, instruction }, this.mayRestore))
      .slice(0, MAX_RESTORES),
  );

  private readonly mayRestore = toDepth(MAX_CALL_DEPTH, false, (method, below): boolean => {
    const body = this.analysis.program.body(method);
    // A method that catches interrupts restores only those.
    if (body === undefined || body.blocks.some((block) => catcherOf(block)?.type === INTERRUPTED)) return false;
    return body.instructions.some((instruction) => this.restores({ method, instruction }, below));
  });

  private restores(site: Site, inCallee: (callee: Method) => boolean): boolean {
    const { method, instruction } = site;
    if (instruction.op !== "invoke") return false;
    const { name, descriptor } = instruction.operand.method;
    if (name !== "interrupt" || descriptor !== "()V") {
      const callees = this.callers.calleesAt(site);
      return callees.length > 0 ? callees.some(inCallee) : /^(?:self|restore|re)Interrupt/.test(name);
    }
    const thread = this.analysis.program.body(method)!.definitions[instruction.args[0]];
    return (
      (instruction.args[0] === 0 && !method.isStatic) ||
      (thread?.op === "invoke" && thread.operand.method.name === "currentThread")
    );
  }

  /** No caller is left to tell: the method is where its thread starts, or is the loop that this start hands over to. */
  private ownsThread(method: Method, call: Invoke): boolean {
    const { program } = this.analysis;
    const isTop = (each: Method): boolean =>
      each.isMain ||
      (each.name === "run" &&
        each.descriptor === "()V" &&
        program.hierarchy.isSubtype(each.owner.name, "java/lang/Runnable")) ||
      (this.callers.of(each)?.length === 0 && this.callers.isThreadBody(each));
    if (isTop(method)) return true;
    const calls = method.visibility === "public" || !isInLoop(call.block) ? [] : (this.callers.of(method) ?? []);
    return calls.length > 0 && calls.every((each) => isTop(each.method) && !isInLoop(each.instruction.block));
  }
}

function catcherOf({ handlers }: Block): Handler | undefined {
  return handlers.find(({ type }) => type !== undefined && CATCHERS.has(type));
}

/** The code that runs only after the handler is entered. */
function regionOf(body: Body, start: Block): Instruction[] {
  const dominators = dominatorsOf(body);
  const blocks = new Set([start]);
  for (const block of blocks)
    for (const next of targetsOf(block))
      if (blocks.size < MAX_HANDLER_BLOCKS && dominators.dominates(start, next)) blocks.add(next);
  return [...blocks].flatMap(({ instructions }) => instructions);
}
