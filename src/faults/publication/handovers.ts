import type { Analysis } from "../../analysis/analysis.js";
import { truthsOnWayTo } from "../../analysis/conditions.js";
import type { Path } from "../../analysis/path.js";
import type { Instruction, Invoke, Value } from "../../ir/instruction.js";
import type { Field, JavaClass, Method } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";

/** A place where an object under construction gets into the reach of other threads. */
export interface Handover extends Site {
  /** `registry` is a thread-safe collection of another object, and `listener` any other way to register with one. */
  readonly to: "thread" | "static" | "registry" | "listener";
  /** The static field, or the one that holds the registry. */
  readonly field?: Field;
  /** The code that the other side gets to run. Undefined where it gets the object itself, and may call anything. */
  readonly code: readonly Method[] | undefined;
  /** From the constructor down, the calls that lead here. */
  readonly calls: readonly Site[];
}

/** What a value that leads to the new object lets its receiver run. */
interface Carrier {
  readonly code: readonly Method[] | undefined;
}

interface Frame {
  readonly method: Method;
  readonly carriers: Map<Value, Carrier>;
  readonly calls: readonly Site[];
}

const ITSELF: Carrier = { code: undefined };
const MAX_DEPTH = 3;
const MAX_FRAMES = 24;
const MAX_HANDOVERS = 8;
const MAX_SUBCLASSES = 32;
const REGISTERS = /^(?:(?:add|register|set)\w*(?:Listener|Observer|Callback|Handler)|register|subscribe)$/;

/**
 * Follows `this` through a constructor and its helpers, also inside lambdas, inner objects and the object's own fields.
 * `Fates` cannot serve: it takes a thread that is put away for one that is started.
 */
export class Handovers {
  constructor(private readonly analysis: Analysis) {}

  readonly in = memo((constructor: Method): readonly Handover[] => {
    const found: Handover[] = [];
    const kept = new Map<Field, Carrier>();
    let frames = 0;
    const walk = (frame: Frame): void => {
      for (const instruction of this.analysis.program.instructions(frame.method)) {
        this.carry(frame, instruction, kept);
        if (found.length >= MAX_HANDOVERS || !instruction.args.some((arg) => frame.carriers.has(arg))) continue;
        if (this.needsLaterState(frame, instruction, constructor)) continue;
        const handover = this.handoverAt(frame, instruction, constructor.owner);
        const next = handover || frame.calls.length >= MAX_DEPTH ? undefined : this.calleeOf(frame, instruction);
        if (handover) found.push({ method: frame.method, instruction, calls: frame.calls, ...handover });
        else if (next && frames++ < MAX_FRAMES) walk(next);
        else if (this.registers(frame, instruction))
          found.push({
            method: frame.method,
            instruction,
            calls: frame.calls,
            to: "listener",
            ...this.passed(frame, instruction)!,
          });
      }
    };
    walk({ method: constructor, carriers: new Map([[0, ITSELF]]), calls: [] });
    return found;
  });

  /** A helper does it only `if (isStarted())`, which a new object is not. */
  private needsLaterState({ method, carriers, calls }: Frame, { block }: Instruction, constructor: Method): boolean {
    const { program } = this.analysis;
    const body = program.body(method)!;
    return (
      calls.length > 0 &&
      truthsOnWayTo(body, block, block).some(({ value, isTrue }) => {
        const state = body.definitions[value];
        if (!isTrue || state === undefined || carriers.get(state.args[0]) !== ITSELF) return false;
        const field = program.fieldOf(state);
        return field
          ? program.storesIn(constructor, field).length + program.storesIn(method, field).length === 0
          : state.op === "invoke";
      })
    );
  }

  /** Notes the values, and the fields of the new object, that come to lead to it. */
  private carry(frame: Frame, instruction: Instruction, kept: Map<Field, Carrier>): void {
    const { program, fates } = this.analysis;
    const { carriers, method } = frame;
    const { op, args, result } = instruction;
    const set = (value: Value, carrier: Carrier | undefined): void => void (carrier && carriers.set(value, carrier));
    if (op === "getfield" || op === "putfield") {
      const field = carriers.get(args[0]) === ITSELF ? program.fieldOf(instruction) : undefined;
      if (field && op === "getfield") set(result, kept.get(field));
      else if (field && carriers.has(args[1])) kept.set(field, carriers.get(args[1])!);
    } else if (op === "phi" || op === "arrayload") set(result, args.map((arg) => carriers.get(arg)).find(Boolean));
    else if (op === "arraystore") this.keepIn(frame, args[0], carriers.get(args[2]), kept);
    else if (op === "invokedynamic" && args.some((arg) => carriers.has(arg))) {
      const code = program.targets(instruction);
      if (code.length > 0) set(result, { code });
    } else if (op === "invoke") {
      const carrier = this.passed(frame, instruction);
      const ref = instruction.operand.method;
      if (carrier === undefined) return;
      if (program.models.identities.get(ref)) return set(result, carrier);
      const made = ref.name === "<init>" ? program.body(method)!.definitions[args[0]] : undefined;
      const type = made?.op === "new" ? program.hierarchy.classNamed(made.operand) : undefined;
      if (type?.isInput && !program.hierarchy.isPlatform(type.name)) {
        const [target] = program.targets(instruction);
        const keeps = (arg: Value, index: number): boolean =>
          carriers.has(arg) && fates.of(target, index).some(({ kind }) => kind === "captured" || kind === "spawned");
        if (target && args.some(keeps)) set(args[0], { code: [...this.entriesOf(type), ...(carrier.code ?? [])] });
      } else if (program.models.callbackUses.get(ref) === "wraps")
        set(
          ref.name === "<init>" ? args[0] : result,
          carriers.get(args[0]) === ITSELF ? ITSELF : { code: this.taskOf(carrier, method.owner) },
        );
    }
  }

  private keepIn(
    { method, carriers }: Frame,
    array: Value,
    carrier: Carrier | undefined,
    kept: Map<Field, Carrier>,
  ): void {
    const { program } = this.analysis;
    const load = program.body(method)!.definitions[array];
    if (carrier === undefined || load === undefined) return;
    const field = load.op === "getfield" && carriers.get(load.args[0]) === ITSELF ? program.fieldOf(load) : undefined;
    if (field) kept.set(field, carrier);
    else if (load.op === "newarray" && carrier !== ITSELF) carriers.set(array, carrier);
  }

  private handoverAt(
    frame: Frame,
    instruction: Instruction,
    type: JavaClass,
  ): Pick<Handover, "to" | "field" | "code"> | undefined {
    const { program, aliases, values } = this.analysis;
    const { carriers, method } = frame;
    const { args } = instruction;
    const isKeeping =
      instruction.op === "invoke" && program.models.callbackUses.get(instruction.operand.method) === "keeps";
    if (instruction.op === "putstatic")
      return { to: "static", field: program.fieldOf(instruction), ...carriers.get(args[0])! };
    if (instruction.op === "invoke" && program.models.callbackUses.get(instruction.operand.method) === "spawns") {
      const carrier = this.passed(frame, instruction) ?? (args.length === 1 ? carriers.get(args[0]) : undefined);
      return carrier && !this.runsInPlace(instruction) ? { to: "thread", code: this.taskOf(carrier, type) } : undefined;
    }
    // A field updater stores into the object that it is given first, and keeps nothing itself.
    if (isKeeping && instruction.operand.method.owner.endsWith("FieldUpdater")) return undefined;
    const stored = isKeeping
      ? this.passed(frame, instruction)
      : instruction.op === "arraystore"
        ? carriers.get(args[2])
        : undefined;
    const place = stored && aliases.pathOf(method, args[0]);
    if (!place?.field || (carriers.has(place.root.index) && !place.isGlobal)) return undefined;
    if (place.isGlobal) return { to: "static", field: place.root.field ?? place.field, ...stored! };
    const safety = values.safetyOf(place.field);
    return (safety === "concurrent" || safety === "synchronized") && this.isGiven(frame, place)
      ? { to: "registry", field: place.field, ...stored! }
      : undefined;
  }

  /** A library's own executor has rules of its own, and may keep the task until later. */
  private runsInPlace({ operand: { method } }: Invoke): boolean {
    const { hierarchy } = this.analysis.program;
    return (
      !hierarchy.isPlatform(method.owner) &&
      hierarchy.isSubtype(method.owner, "java/util/concurrent/Executor") &&
      !hierarchy.isSubtype(method.owner, "java/util/concurrent/ExecutorService")
    );
  }

  /** The object was there before the constructor ran: it is an argument, or in a static field. */
  private isGiven({ calls }: Frame, start: Path): boolean {
    let path: Path | undefined = start;
    for (const { method, instruction } of calls.toReversed())
      path &&= this.analysis.aliases.inCaller(path, method, instruction);
    return path !== undefined && (path.isGlobal || path.root.kind === "parameter");
  }

  private registers(frame: Frame, call: Instruction): call is Invoke {
    if (call.op !== "invoke" || call.operand.dispatch === "static" || !REGISTERS.test(call.operand.method.name))
      return false;
    return (
      this.passed(frame, call) !== undefined &&
      this.isGiven(frame, this.analysis.aliases.pathOf(frame.method, call.args[0]))
    );
  }

  /** The first carrier among a call's arguments, without its receiver. */
  private passed({ carriers }: Frame, { args, operand }: Invoke): Carrier | undefined {
    return args
      .slice(operand.dispatch === "static" ? 0 : 1)
      .map((arg) => carriers.get(arg))
      .find(Boolean);
  }

  private calleeOf({ method, carriers, calls }: Frame, call: Instruction): Frame | undefined {
    const { program } = this.analysis;
    if (call.op !== "invoke" || program.models.callbackUses.get(call.operand.method)) return undefined;
    const targets = program.targets(call);
    const isOnThis = call.operand.dispatch !== "static" && carriers.get(call.args[0]) === ITSELF;
    const callee = isOnThis
      ? program.dispatch.resolve(call.operand.method)
      : targets.length === 1
        ? targets[0]
        : undefined;
    // The constructors that this one chains to are walked for themselves.
    if (!callee?.owner.isInput || !callee.hasCode || (callee.isConstructor && isOnThis) || callee === method)
      return undefined;
    const passed = call.args.flatMap((arg, index) =>
      carriers.has(arg) && !(callee.isConstructor && index === 0) ? [[index, carriers.get(arg)!] as const] : [],
    );
    return { method: callee, carriers: new Map(passed), calls: [...calls, { method, instruction: call }] };
  }

  private taskOf({ code }: Carrier, type: JavaClass): readonly Method[] {
    const { hierarchy } = this.analysis.program;
    const runOf = ({ name }: JavaClass): Method | [] =>
      hierarchy.findMethod(name, "run", "()V") ?? hierarchy.findMethod(name, "call", "()Ljava/lang/Object;") ?? [];
    return code ?? [type, ...hierarchy.subclasses(type.name).slice(0, MAX_SUBCLASSES)].flatMap(runOf);
  }

  /** The methods that others can call through a supertype. */
  private entriesOf(type: JavaClass): Method[] {
    return this.analysis.program.hierarchy
      .lineage(type.name)
      .flatMap(({ methods, isInput }) => (isInput ? methods : []))
      .filter((method) => !method.isConstructor && !method.isStatic && method.visibility === "public");
  }
}
