import type { MemberRef } from "../classfile/constant-pool.js";
import type { ClassPath } from "../classpath/class-path.js";
import { causeOf, type Problems } from "../classpath/problem.js";
import { buildBody } from "../ir/build.js";
import { inlineCalls } from "../ir/inline.js";
import type { Body, CallRef, Instruction, Invoke, InvokeDynamic, New } from "../ir/instruction.js";
import type { Field, Method } from "./declarations.js";
import { calledBy, Dispatch } from "./dispatch.js";
import { Hierarchy } from "./hierarchy.js";
import { classMadeBy, InstructionIndex, memberNamedBy } from "./instruction-index.js";
import { memo } from "./memo.js";
import type { CustomModels } from "./models/custom.js";
import { Models } from "./models/models.js";
import { Names } from "./names.js";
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

/** The code under analysis. SSA is built on demand; a method that cannot be read is reported and has no body. */
export class Program {
  readonly hierarchy: Hierarchy;
  readonly dispatch: Dispatch;
  readonly usage: Usage;
  readonly models: Models;
  readonly names: Names;
  private readonly hasKotlin: boolean;
  private readonly bodies = new Map<Method, Body | undefined>();
  private readonly callSites = new Map<Method, readonly Site<Invoke | InvokeDynamic>[]>();
  private readonly byMember = new InstructionIndex(memberNamedBy);
  private readonly byClass = new InstructionIndex(classMadeBy);
  private readonly callersByTarget = new Map<string, Map<Method, Method[]>>();

  constructor(
    classPath: ClassPath,
    private readonly problems: Problems,
    custom: CustomModels = {},
  ) {
    this.hierarchy = new Hierarchy(classPath);
    this.hasKotlin = this.hierarchy.inputs.some(({ isKotlin }) => isKotlin);
    this.dispatch = new Dispatch(this.hierarchy);
    this.usage = new Usage(this.hierarchy, (method, scan) => this.attempt(method, scan));
    this.models = new Models(this.hierarchy, custom);
    this.names = new Names(this.hierarchy, this.usage);
  }

  /** The code as its author wrote it: accessors are replaced by what they do. */
  body(method: Method): Body | undefined {
    let body = this.bodies.get(method);
    if (body === undefined && !this.bodies.has(method)) {
      body = method.hasCode ? this.attempt(method, () => buildBody(method.owner.file, method.member)) : undefined;
      if (body && !method.isAccessor) body = inlineCalls(body, (call) => this.accessorBody(call.operand));
      this.bodies.set(method, body);
    }
    return body;
  }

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
  callers(callee: Method): readonly Method[] {
    const key = callee.isConstructor ? callee.owner.name : callee.name;
    let index = this.callersByTarget.get(key);
    if (index === undefined) this.callersByTarget.set(key, (index = this.indexCallers(callee)));
    const direct = index.get(callee) ?? [];
    if (callee.isAccessor || !direct.some((caller) => caller.isAccessor)) return direct;
    return [...new Set(direct.flatMap((caller) => (caller.isAccessor ? [caller, ...this.callers(caller)] : caller)))];
  }

  callsOf(callee: Method): readonly Site<Invoke | InvokeDynamic>[] {
    let sites = this.callSites.get(callee);
    if (sites === undefined) {
      const callers = this.callers(callee);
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
      sites = found.slice();
      this.callSites.set(callee, sites);
    }
    return sites;
  }

  callsFrom(caller: Method, callee: Method): (Invoke | InvokeDynamic)[] {
    const body = this.body(caller);
    const named = callee.isConstructor
      ? this.byClass.find(body, callee.owner.name)
      : this.byMember.find(body, callee.name);
    return named.filter(
      (call): call is Invoke | InvokeDynamic =>
        (call.op === "invoke" || call.op === "invokedynamic") && this.dispatch.isAmong(callee, this.targets(call)),
    );
  }

  /** The instructions of a method that write a field. */
  storesIn(method: Method, field: Field): Instruction[] {
    return this.byMember.find(this.body(method), field.name).filter((each) => this.fieldOf(each) === field);
  }

  /** The instructions of a method that make an instance of exactly this class. */
  creationsIn(method: Method, type: string): New[] {
    return this.byClass.find(this.body(method), type).filter((each) => each.op === "new");
  }

  /** The calls, in the inputs, of the methods with these names that `accepts`. */
  callsTo(names: Iterable<string>, accepts: (ref: MemberRef) => boolean): Site<Invoke>[] {
    return [...names].flatMap((name) =>
      this.usage
        .mentioning(name, accepts)
        .flatMap((method) =>
          this.byMember
            .find(this.body(method), name)
            .flatMap((instruction) =>
              instruction.op === "invoke" && accepts(instruction.operand.method) ? { method, instruction } : [],
            ),
        ),
    );
  }

  private readonly callsNamed = memo((name: string) =>
    memo((method: Method) =>
      this.byMember
        .find(this.body(method), name)
        .filter((each) => each.op === "invoke" || each.op === "invokedynamic")
        .map((instruction) => ({ site: { method, instruction }, targets: this.targets(instruction) })),
    ),
  );

  private indexCallers(callee: Method): Map<Method, Method[]> {
    const index = new Map<Method, Method[]>();
    const add = (target: Method, caller: Method): void => {
      const callers = index.get(target);
      if (callers === undefined) index.set(target, [caller]);
      else if (callers.at(-1) !== caller) callers.push(caller);
    };
    if (callee.isConstructor) {
      const { owner } = callee;
      const chaining = [owner, ...this.hierarchy.subclasses(owner.name)].flatMap((type) => type.methodsNamed("<init>"));
      for (const caller of new Set([...this.usage.creatorsOf(owner.name), ...chaining])) {
        for (const target of owner.methodsNamed("<init>")) add(target, caller);
      }
      return index;
    }
    const { by, refs } = this.usage.mentions(callee.name);
    let count = 0;
    refs.forEach((method, at) => {
      const targets = this.dispatch.targets({ dispatch: "virtual", method });
      if (count > MAX_CALLERS_OF_NAME && targets.length > FEW_TARGETS) return;
      count += targets.length;
      for (const target of targets) add(target, by[at]);
    });
    return index;
  }

  private accessorBody({ dispatch, method: ref }: CallRef): Body | undefined {
    const mayBeOne =
      dispatch === "static" && ref.name.startsWith("access$")
        ? true
        : this.hasKotlin && dispatch !== "interface" && /^(?:get|set|is)/.test(ref.name);
    const callee = mayBeOne ? this.dispatch.resolve(ref) : undefined;
    return callee?.isAccessor ? this.body(callee) : undefined;
  }

  /** Runs something that decodes part of a method. If that part is malformed, records a problem and returns undefined. */
  attempt<T>(method: Method, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      this.problems.error(method.owner.loaded.entry.origin, `method ${method.name}: ${causeOf(error)}`);
      return undefined;
    }
  }
}
