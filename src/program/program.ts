import type { MemberRef } from "../classfile/constant-pool.js";
import type { ClassPath } from "../classpath/class-path.js";
import { causeOf, type Problems } from "../classpath/problem.js";
import { buildBody } from "../ir/build.js";
import { inlineCalls } from "../ir/inline.js";
import type { Body, CallRef, Instruction, Invoke, InvokeDynamic, New } from "../ir/instruction.js";
import { compact } from "./compact.js";
import type { Field, JavaClass, Method } from "./declarations.js";
import { calledBy, Dispatch } from "./dispatch.js";
import { Hierarchy } from "./hierarchy.js";
import { classMadeBy, memberNamedBy } from "./instruction-keys.js";
import { KeyedList } from "./keyed-list.js";
import { input, memo } from "./memo.js";
import type { CustomModels } from "./models/custom.js";
import { Models } from "./models/models.js";
import { Names } from "./names.js";
import { sameRecords } from "./same.js";
import { stateful } from "./state.js";
import { Usage } from "./usage.js";

/** An instruction, with the method that it is in. */
export interface Site<Kind extends Instruction = Instruction> {
  readonly method: Method;
  readonly instruction: Kind;
}

/**
 * Many calls that may each reach many overriders make a product. Once the methods of one name have this many callers
 * in all, further calls count only where they have few targets.
 */
const MAX_CALLERS_OF_NAME = 250_000;
const FEW_TARGETS = 16;
const FEW_CALLERS = 8;
const NONE: readonly never[] = [];

/** The code under analysis. SSA is built on demand; a method that cannot be read is reported and has no body. */
export class Program {
  readonly hierarchy: Hierarchy;
  readonly dispatch: Dispatch;
  readonly usage: Usage;
  readonly models: Models;
  readonly names: Names;
  private readonly byMember = memo((method: Method) => new KeyedList(this.instructions(method), memberNamedBy));
  private readonly byClass = memo((method: Method) => new KeyedList(this.instructions(method), classMadeBy));

  constructor(
    classPath: ClassPath,
    private problems: Problems,
    custom: CustomModels = {},
  ) {
    this.hierarchy = new Hierarchy(classPath);
    this.dispatch = new Dispatch(this.hierarchy);
    this.usage = new Usage(this.hierarchy, (method, scan) => this.attempt(method, scan));
    this.models = new Models(this.hierarchy, custom);
    this.names = new Names(this.hierarchy, this.usage);
  }

  /** Takes the place of the classes so far. Only for a program that a tracer has adopted, in a new revision. */
  update(classPath: ClassPath, problems: Problems): void {
    this.problems = problems;
    this.hierarchy.update(classPath);
    this.usage.update();
  }

  /** The code as its author wrote it: accessors are replaced by what they do. */
  readonly body = memo((method: Method): Body | undefined => {
    const body = method.hasCode ? this.attempt(method, () => buildBody(method.owner.file, method.member)) : undefined;
    return body && !method.isAccessor ? inlineCalls(body, (call) => this.accessorBody(call.operand)) : body;
  });

  instructions(method: Method): readonly Instruction[] {
    return this.body(method)?.instructions ?? [];
  }

  /** The field that an instruction reads or writes. It has none if it mistakes whether the field is static. */
  fieldOf(instruction: Instruction): Field | undefined {
    switch (instruction.op) {
      case "getfield":
      case "putfield":
      case "getstatic":
      case "putstatic": {
        const field = this.hierarchy.resolveField(instruction.operand);
        return field?.isStatic === (instruction.op === "getstatic" || instruction.op === "putstatic")
          ? field
          : undefined;
      }
      default:
        return undefined;
    }
  }

  /** The methods that a call may run, or that a lambda stands for. */
  targets(call: Invoke | InvokeDynamic): readonly Method[] {
    const ref = calledBy(call);
    const targets = ref ? this.dispatch.targets(ref) : [];
    // The JVM refuses such a call, and its arguments would not match the parameters.
    return targets.length > 0 && targets[0].isStatic !== (ref!.dispatch === "static") ? [] : targets;
  }

  /** The methods among the inputs that may call this one, or make a lambda of it. Builds no SSA. */
  readonly callers = memo((callee: Method): readonly Method[] => {
    const direct = callee.isConstructor
      ? this.constructorCallers(callee.owner)
      : (this.callersByTarget(callee.name).get(callee) ?? NONE);
    if (callee.isAccessor || !direct.some((caller) => caller.isAccessor)) return direct;
    return [...new Set(direct.flatMap((caller) => (caller.isAccessor ? [caller, ...this.callers(caller)] : caller)))];
  });

  readonly callsOf = memo((callee: Method) => this.callsAmong(this.callers(callee), callee), sameRecords);

  /** The calls of a method by some of its `callers`. */
  callsAmong(callers: readonly Method[], callee: Method): readonly Site<Invoke | InvokeDynamic>[] {
    // Overriders have most of their callers in common.
    const callsIn = callers.length > FEW_CALLERS && !callee.isConstructor ? this.callsNamed(callee.name) : undefined;
    const found: Site<Invoke | InvokeDynamic>[] = [];
    for (const method of callers) {
      // An accessor that was replaced by its code everywhere calls nothing any more.
      if (method.isAccessor && this.body(method)?.blocks.length === 1) continue;
      if (callsIn === undefined)
        for (const instruction of this.callsFrom(method, callee)) found.push({ method, instruction });
      else
        for (const { site, targets } of callsIn(method)) if (this.dispatch.isAmong(callee, targets)) found.push(site);
    }
    return compact(found);
  }

  callsFrom(caller: Method, callee: Method): (Invoke | InvokeDynamic)[] {
    const named = callee.isConstructor
      ? this.byClass(caller).get(callee.owner.name)
      : this.byMember(caller).get(callee.name);
    return named.filter(
      (call): call is Invoke | InvokeDynamic =>
        (call.op === "invoke" || call.op === "invokedynamic") && this.dispatch.isAmong(callee, this.targets(call)),
    );
  }

  /** The instructions of a method that write a field. */
  storesIn(method: Method, field: Field): Instruction[] {
    return this.byMember(method)
      .get(field.name)
      .filter((each) => this.fieldOf(each) === field);
  }

  /** The instructions of a method that make an instance of exactly this class. */
  creationsIn(method: Method, type: string): New[] {
    return this.byClass(method)
      .get(type)
      .filter((each) => each.op === "new");
  }

  /** The calls, in the inputs, of the methods with these names that `accepts`. */
  callsTo(names: Iterable<string>, accepts: (ref: MemberRef) => boolean): Site<Invoke>[] {
    return [...names].flatMap((name) =>
      this.usage.mentioning(name, accepts).flatMap((method) =>
        this.byMember(method)
          .get(name)
          .flatMap((instruction) =>
            instruction.op === "invoke" && accepts(instruction.operand.method) ? { method, instruction } : [],
          ),
      ),
    );
  }

  private readonly callsNamed = memo((name: string) =>
    memo((method: Method) =>
      this.byMember(method)
        .get(name)
        .filter((each) => each.op === "invoke" || each.op === "invokedynamic")
        .map((instruction) => ({ site: { method, instruction }, targets: this.targets(instruction) })),
    ),
  );

  private readonly constructorCallers = memo((owner: JavaClass): readonly Method[] => {
    const chaining = [owner, ...this.hierarchy.subclasses(owner.name)].flatMap((type) => type.methodsNamed("<init>"));
    return [...new Set([...this.usage.creatorsOf(owner.name), ...chaining])];
  });

  private readonly callersByTarget = memo((name: string): ReadonlyMap<Method, readonly Method[]> => {
    const index = new Map<Method, Method[]>();
    const add = (target: Method, caller: Method): void => {
      const callers = index.get(target);
      if (callers === undefined) index.set(target, [caller]);
      else if (callers.at(-1) !== caller) callers.push(caller);
    };
    const { by, refs } = this.usage.mentions(name);
    let count = 0;
    refs.forEach((method, at) => {
      const targets = this.dispatch.targets({ dispatch: "virtual", method });
      if (count > MAX_CALLERS_OF_NAME && targets.length > FEW_TARGETS) return;
      count += targets.length;
      for (const target of targets) add(target, by[at]);
    });
    index.forEach((callers, target) => callers.length > 1 && index.set(target, callers.slice()));
    return index;
  });

  private readonly hasKotlin = input<void, boolean>(() => this.hierarchy.inputs.some(({ isKotlin }) => isKotlin));

  private accessorBody({ dispatch, method: ref }: CallRef): Body | undefined {
    const mayBeOne =
      dispatch === "static" && ref.name.startsWith("access$")
        ? true
        : this.hasKotlin() && dispatch !== "interface" && /^(?:get|set|is)/.test(ref.name);
    const callee = mayBeOne ? this.dispatch.resolve(ref) : undefined;
    return callee?.isAccessor ? this.body(callee) : undefined;
  }

  /** Runs something that decodes part of a method. If that part is malformed, records a problem and returns undefined. */
  attempt<T>(method: Method, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      this.complain(method, causeOf(error));
      return undefined;
    }
  }

  private readonly complain = stateful((method: Method, cause: string): void =>
    this.problems.error(method.owner.loaded.entry.origin, `method ${method.name}: ${cause}`),
  );
}
