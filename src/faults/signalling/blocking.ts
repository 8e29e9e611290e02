import type { Analysis } from "../../analysis/analysis.js";
import { constructorCall, type Source } from "../../analysis/field-values.js";
import type { Lock } from "../../analysis/lock.js";
import type { Path } from "../../analysis/path.js";
import type { Invoke, Value } from "../../ir/instruction.js";
import type { Method } from "../../program/declarations.js";
import {
  type Blocking,
  BLOCKING_CALLS,
  CALLBACK_TYPES,
  IN_MEMORY_STREAMS,
  OPTIONALLY_BOUNDED_QUEUES,
  STREAM_TYPES,
  UNBOUNDED_QUEUES,
} from "../../program/models/blocking.js";
import { MethodTable, typeNames } from "../../program/models/method-table.js";
import type { Site } from "../../program/program.js";
import { type Callers, toDepth } from "./callers.js";
import type { Signals } from "./signals.js";

/** A call that can take any time, and how a method gets to it. */
export interface Stall {
  /** From the outermost. The last is the blocking call itself. */
  readonly sites: readonly Site[];
  readonly call: Invoke;
  /** Completes "the thread …". */
  readonly does: string;
  /** For a wait: the lock that it lets go, in the terms of the first site. `path` is absent if they cannot name it. */
  readonly releases?: { readonly path: Path | undefined; readonly isMonitor: boolean };
}

export interface StallUnderLock extends Stall {
  readonly lock: Lock;
}

const MAX_CALL_DEPTH = 2;
const MAX_STALLS = 4;
const MAX_WRAPPERS = 3;

export class BlockingCalls {
  private readonly models: MethodTable<Blocking>;

  constructor(
    private readonly analysis: Analysis,
    private readonly signals: Signals,
    private readonly callers: Callers,
  ) {
    this.models = new MethodTable(BLOCKING_CALLS, analysis.program.hierarchy);
  }

  underLocks(): StallUnderLock[] {
    const { program, locksets } = this.analysis;
    const methods = program.hierarchy.inputs.flatMap((type) =>
      type.methods.filter((method) => locksets.takesLocks(method)),
    );
    return methods.flatMap((method) =>
      program.instructions(method).flatMap((instruction) => {
        if (instruction.op !== "invoke" && instruction.op !== "invokedynamic") return [];
        const site = { method, instruction };
        const held = locksets.at(site)?.held ?? [];
        if (held.length === 0) return [];
        return this.stallsAt(site, this.stallsIn).flatMap((stall) => {
          const lock = held.findLast((each) => this.isKept(each, stall));
          return lock ? { ...stall, lock } : [];
        });
      }),
    );
  }

  /** What the models say of a call, whatever object it is made on. */
  modelOf({ operand: { method: ref } }: Invoke): Blocking | undefined {
    const model = this.models.get(ref);
    return model?.needsTimeout && !ref.descriptor.includes("TimeUnit") ? undefined : model;
  }

  private isKept({ path, mode }: Lock, { releases, sites }: Stall): boolean {
    if (releases === undefined || releases.isMonitor !== (mode === "monitor")) return true;
    return (
      releases.path !== undefined && this.analysis.identity.compare(sites[0].method, releases.path, path) === "distinct"
    );
  }

  /** What a callee does under a lock of its own is reported there, and one that lets its caller's lock go is safe. */
  private readonly stallsIn = toDepth<readonly Stall[]>(MAX_CALL_DEPTH, [], (method, below) => {
    const { program, locksets } = this.analysis;
    const stalls = program.instructions(method).flatMap((instruction) => {
      const site = { method, instruction };
      const lockset = instruction.op.startsWith("invoke") ? locksets.at(site) : undefined;
      if (lockset === undefined || lockset.dropped.length > 0) return [];
      return this.stallsAt(site, below).filter((stall) => !lockset.held.some((lock) => this.isKept(lock, stall)));
    });
    return stalls.slice(0, MAX_STALLS);
  });

  private stallsAt(site: Site, inCallee: (callee: Method) => readonly Stall[]): Stall[] {
    const { method, instruction } = site;
    const { locksets } = this.analysis;
    if (instruction.op === "invoke") {
      const own = this.stallOf({ method, instruction });
      if (own) return [own];
      if (this.models.get(instruction.operand.method) || locksets.operationOf(instruction)) return [];
    }
    return this.callers
      .calleesAt(site)
      .flatMap(inCallee)
      .map(({ sites, releases, ...rest }) => ({
        ...rest,
        sites: [site, ...sites],
        ...(releases && {
          releases: { ...releases, path: this.callers.lift(releases.path, { method, args: instruction.args }) },
        }),
      }));
  }

  private stallOf(site: Site<Invoke>): Stall | undefined {
    const { method, instruction: call } = site;
    const signal = this.signals.at(site);
    const stall = { sites: [site], call };
    if (signal?.kind === "wait")
      return {
        ...stall,
        does: "waits for a notification",
        releases: { path: signal.lock?.path, isMonitor: !signal.isCondition },
      };
    const model = this.modelOf(call);
    if (model === undefined)
      return this.isUnknownCallback(site) ? { ...stall, does: "runs code that a client supplied" } : undefined;
    if (call.operand.dispatch === "static" || call.args.length === 0) return { ...stall, does: model.does };
    if (model.isIo && (this.isOneOf(method.owner.name, STREAM_TYPES) || this.isInMemory(method, call.args[0], 0)))
      return undefined;
    if (call.operand.method.name.startsWith("put") && this.isUnbounded(method, call.args[0])) return undefined;
    // `join` waits on the thread's monitor.
    const isJoin = this.analysis.program.hierarchy.isSubtype(call.operand.method.owner, "java/lang/Thread");
    const path = this.analysis.aliases.pathOf(method, call.args[0]);
    return { ...stall, does: model.does, ...(isJoin && { releases: { path, isMonitor: true } }) };
  }

  private isUnknownCallback({ method, instruction }: Site<Invoke>): boolean {
    const { dispatch, method: ref } = instruction.operand;
    if (dispatch !== "interface" || !CALLBACK_TYPES.test(ref.owner) || instruction.args.length === 0) return false;
    return this.sourcesOf(method, instruction.args[0]).some((source) => {
      if (source.instruction) return source.instruction.op !== "invokedynamic" && source.instruction.op !== "new";
      const { isLambdaBody, visibility, isStatic } = source.method;
      return (isStatic || source.value > 0) && (isLambdaBody || visibility !== "private");
    });
  }

  private isInMemory(method: Method, stream: Value, depth: number): boolean {
    const { aliases, program } = this.analysis;
    const path = aliases.pathOf(method, stream);
    if (path.name === "out" || path.name === "err" || this.isOneOf(aliases.typeOf(method, path), IN_MEMORY_STREAMS))
      return true;
    const sources = this.sourcesOf(method, stream);
    const isInMemory = ({ method: maker, value, instruction }: Source): boolean => {
      if (instruction?.op !== "new") return false;
      const wrapped = constructorCall(program.body(maker)!, value)?.args.at(1);
      return (
        this.isOneOf(instruction.operand, IN_MEMORY_STREAMS) ||
        (wrapped !== undefined && depth < MAX_WRAPPERS && this.isInMemory(maker, wrapped, depth + 1))
      );
    };
    return sources.length > 0 && sources.every(isInMemory);
  }

  private isUnbounded(method: Method, queue: Value): boolean {
    const sources = this.sourcesOf(method, queue);
    const isUnbounded = ({ method: maker, value, instruction }: Source): boolean =>
      instruction?.op === "new" &&
      (this.isOneOf(instruction.operand, UNBOUNDED_QUEUES) ||
        (this.isOneOf(instruction.operand, OPTIONALLY_BOUNDED_QUEUES) &&
          constructorCall(this.analysis.program.body(maker)!, value)?.args.length === 1));
    return sources.length > 0 && sources.every(isUnbounded);
  }

  private sourcesOf(method: Method, value: Value): readonly Source[] {
    const { values, program } = this.analysis;
    return values.sources(method, value).flatMap((source) => {
      const field = source.instruction && program.fieldOf(source.instruction);
      const stored = field ? values.sourcesOf(field) : [];
      return stored.length > 0 ? stored.slice(0, MAX_STALLS) : source;
    });
  }

  private isOneOf(type: string, types: string): boolean {
    return typeNames(types).some((each) => this.analysis.program.hierarchy.isSubtype(type, each));
  }
}
