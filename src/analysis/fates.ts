import { parseMethodType, typeNameOf } from "../classfile/descriptor.js";
import type { Body, Instruction, Invoke, Value } from "../ir/instruction.js";
import { usesOf } from "../ir/uses.js";
import type { Method } from "../program/declarations.js";
import { lambdaTarget } from "../program/dispatch.js";
import type { CallbackUse } from "../program/models/threads.js";
import type { Program } from "../program/program.js";
import type { Lock } from "./lock.js";
import type { Locksets } from "./locksets.js";
import { memo } from "../program/memo.js";
import { sameRecords } from "../program/same.js";
import { Summaries } from "./summaries.js";

export type FateKind =
  /** One of its methods is called before the instruction is over. */
  | "run"
  /** Another thread gets to run it. */
  | "spawned"
  /** Other threads run it, and the instruction waits for them. */
  | "forked"
  /** Whichever thread finishes some other work runs it. */
  | "deferred"
  | "stored"
  | "returned"
  /** A constructor keeps it in the new object. */
  | "captured"
  /** It is passed to code of which nothing is known. */
  | "lost";

/** One thing that a method does with an object. */
export interface Fate {
  readonly kind: FateKind;
  readonly instruction: Instruction;
  /** For `run`: the locks that the callee takes around it, in this method's terms. */
  readonly locks: readonly Lock[];
  /** For `run`: the method, where this one calls it directly. */
  readonly name?: string;
}

interface Parameter {
  readonly method: Method;
  readonly index: Value;
}

interface Summary {
  readonly kinds: readonly FateKind[];
  /** Held at every run. */
  readonly locks: readonly Lock[];
}

const MAX_TARGETS = 6;
const REGISTERS = /^(?:<init>$|add|set|register|subscribe|with|on[A-Z])/;
const NO_LOCKS: readonly Lock[] = [];

/** Follows an object, usually a callback or a new one, to where it is run, kept or handed to another thread. */
export class Fates {
  private readonly parameters = memo((method: Method) =>
    method.parameterTypes.map((_, index): Parameter => ({ method, index })),
  );
  private readonly traced = memo((method: Method) =>
    memo((value: Value): readonly Fate[] => this.trace(method, value, this.summaries.of), sameRecords),
  );
  private readonly summaries = new Summaries<Parameter, Summary>({
    bottom: { kinds: [], locks: NO_LOCKS },
    probe: { kinds: ["returned"], locks: NO_LOCKS },
    compute: (parameter, summaryOf) => this.summarise(parameter, summaryOf),
    equal: (a, b) => a.kinds.length === b.kinds.length && a.locks.length === b.locks.length,
  });

  constructor(
    private readonly program: Program,
    private readonly locksets: Locksets,
  ) {}

  of(method: Method, value: Value): readonly Fate[] {
    return this.traced(method)(value);
  }

  private summarise({ method, index }: Parameter, summaryOf: (key: Parameter) => Summary): Summary {
    const { identity } = this.locksets;
    const fates = this.trace(method, index, summaryOf);
    const [first = NO_LOCKS, ...others] = fates
      .filter(({ kind }) => kind === "run")
      .map(({ instruction, locks }) =>
        [...this.locksets.mayHold({ method, instruction }), ...locks].map((lock) =>
          lock.path.isVisibleToCallers ? lock : identity.foreign(lock, method),
        ),
      );
    return {
      kinds: [...new Set(fates.map(({ kind }) => kind))],
      locks: [...new Set(first)].filter((lock) => others.every((locks) => locks.includes(lock))),
    };
  }

  private trace(method: Method, start: Value, summaryOf: (key: Parameter) => Summary): Fate[] {
    const body = this.program.body(method);
    if (body === undefined) return [];
    const fates: Fate[] = [];
    /** The values that are the object, and those that only hold it. */
    const isHolder = new Map([[start, false]]);
    for (const [value, holds] of isHolder) {
      for (const instruction of usesOf(body)[value]) {
        const step: Step = {
          meet: (kind, locks = NO_LOCKS, name) => void fates.push({ kind, instruction, locks, name }),
          follow: (next, isSame) => void (next >= 0 && !isHolder.has(next) && isHolder.set(next, holds || !isSame)),
          keepIn: (holder) => {
            const made = body.definitions[holder]?.op;
            if (made === "new" || made === "newarray") step.follow(holder, false);
            else step.meet(method.isConstructor && holder === 0 ? "captured" : "stored");
          },
        };
        if (instruction.op !== "invoke") follow(instruction, value, step);
        else if (isReceiver(instruction, value)) this.receive(instruction, holds, step);
        if (instruction.op === "invoke") this.pass(method, body, instruction, value, step, summaryOf);
      }
    }
    // Fates are kept for long, and a copy has no spare capacity.
    return fates.slice();
  }

  private receive(call: Invoke, holds: boolean, step: Step): void {
    const { models, hierarchy } = this.program;
    const ref = call.operand.method;
    if (ref.name === "<init>") return;
    const use = models.callbackUses.get(ref);
    if (use === "spawns" && call.args.length === 1) step.meet("spawned");
    else if (use === "wraps" || (holds && isStream(ref.descriptor))) step.follow(call.result, false);
    else if (!holds) step.meet("run", NO_LOCKS, ref.name);
    else if (models.taskMethods.has(ref.name) || !hierarchy.isPlatform(ref.owner)) step.meet("run");
    else if (models.receiverUses.get(ref) === "traverses" || ref.name === "next") step.follow(call.result, false);
  }

  private pass(
    method: Method,
    body: Body,
    call: Invoke,
    value: Value,
    step: Step,
    summaryOf: (key: Parameter) => Summary,
  ): void {
    const { models, hierarchy } = this.program;
    const ref = call.operand.method;
    const index = call.args.indexOf(value, call.operand.dispatch === "static" ? 0 : 1);
    if (index < 0) return;
    const use = models.callbackUses.get(ref);
    const targets = this.program.targets(call);
    if (models.identities.get(ref)) step.follow(call.result, true);
    else if (use !== undefined) this.passToModel(use, body, call, step);
    else if (targets.length === 0 || targets.length > MAX_TARGETS) {
      if (hierarchy.isPlatform(ref.owner) && ref.name === "<init>") step.keepIn(call.args[0]);
      else step.meet(hierarchy.isPlatform(ref.owner) && REGISTERS.test(ref.name) ? "stored" : "lost");
    } else {
      for (const target of targets) {
        const parameter = this.parameters(target).at(index);
        const { kinds, locks } = parameter ? summaryOf(parameter) : { kinds: [], locks: NO_LOCKS };
        for (const kind of kinds) {
          if (kind === "returned") step.follow(call.result, false);
          else if (kind === "captured") step.keepIn(call.args[0]);
          else
            step.meet(
              kind,
              kind === "run"
                ? locks.flatMap((lock) => this.locksets.identity.inCaller(lock, method, call) ?? [])
                : NO_LOCKS,
            );
        }
      }
    }
  }

  private passToModel(use: CallbackUse, body: Body, call: Invoke, step: Step): void {
    const ref = call.operand.method;
    switch (use) {
      case "runs":
        step.meet(this.isParallel(body, call) ? "forked" : "run");
        // A stream that leaves the method runs its lambdas later as well.
        if (isStream(ref.descriptor)) step.follow(call.result, false);
        break;
      case "spawns":
        step.meet("spawned");
        break;
      case "spawns-and-joins":
        step.meet("forked");
        break;
      case "wraps": {
        const wrapper = ref.name === "<init>" ? call.args[0] : call.result;
        const isThread = ref.name === "newThread" || this.program.hierarchy.isSubtype(ref.owner, "java/lang/Thread");
        const uses = usesOf(body)[wrapper]?.flatMap((use) => (use.op === "phi" ? usesOf(body)[use.result] : use));
        const isStartedHere = uses?.some((next) => next.op === "invoke" && next.operand.method.name === "start");
        // A thread that is put away is started sooner or later.
        if (isThread && !isStartedHere) step.meet("spawned");
        else step.follow(wrapper, false);
        break;
      }
      case "defers":
        step.meet("deferred");
        break;
      case "keeps":
        step.keepIn(call.args[0]);
    }
  }

  private isParallel(body: Body, stage: Invoke): boolean {
    let call: Instruction | undefined = stage;
    while (call?.op === "invoke" && call.operand.dispatch !== "static") {
      const mode = this.program.models.streamModes.get(call.operand.method);
      if (mode !== undefined || call.operand.method.name === "forEachOrdered") return mode === "parallel";
      call = call.operand.method.owner.startsWith("java/util/stream/") ? body.definitions[call.args[0]] : undefined;
    }
    return false;
  }
}

interface Step {
  meet(kind: FateKind, locks?: readonly Lock[], name?: string): void;
  follow(value: Value, isSame: boolean): void;
  keepIn(holder: Value): void;
}

function follow(instruction: Instruction, value: Value, step: Step): void {
  const { op, args, result } = instruction;
  if (op === "phi") step.follow(result, true);
  else if (op === "return") step.meet("returned");
  else if (op === "putstatic") step.meet("stored");
  else if ((op === "putfield" || op === "arraystore") && args.at(-1) === value) step.keepIn(args[0]);
  else if (op === "arrayload" && instruction.operand === "ref") step.follow(result, false);
  else if (op === "invokedynamic" && lambdaTarget(instruction.operand)) step.follow(result, false);
}

function isReceiver(call: Invoke, value: Value): boolean {
  return call.operand.dispatch !== "static" && call.args[0] === value;
}

function isStream(descriptor: string): boolean {
  return /^java\/util\/stream\/\w*Stream$/.test(typeNameOf(parseMethodType(descriptor).returns));
}
