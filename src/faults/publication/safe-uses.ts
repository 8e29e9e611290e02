import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import type { KnownArguments } from "../../analysis/constant-arguments.js";
import { startOf } from "../../analysis/contexts.js";
import { constructorCall, type Source } from "../../analysis/field-values.js";
import type { Occurrence } from "../../analysis/occurrences.js";
import type { Field, Method } from "../../program/declarations.js";
import type { Site } from "../../program/program.js";
import { isForExactClass } from "./exact-class.js";

const MESSAGE_FORMAT = "java/text/MessageFormat";
/** A `MessageFormat` keeps no state of its own while it formats. The number and date formats that it holds do. */
const SUB_FORMAT = /\{\s*\d+\s*,/;
const MAX_CALLER_DEPTH = 2;
const MAX_CALLS = 16;

/** Finds the uses of an unsafe type that are safe after all, by what the object is or by who can get there. */
export class SafeUses {
  constructor(private readonly analysis: Analysis) {}

  has(use: Occurrence): boolean {
    return this.locksInside(use.access) || this.isForSubclassesInVain(use) || this.isRuledOut(use.access);
  }

  /** The format or digest in the field has nothing that a call could change. */
  isStateless(field: Field): boolean {
    const { program, values, accesses } = this.analysis;
    const type = values.exactType(field);
    if (type === MESSAGE_FORMAT)
      return (
        values.sourcesOf(field).every((source) => this.hasPlainPattern(source)) &&
        accesses
          .of(field)
          .every(({ instruction: use }) => use.op !== "invoke" || !/^(?:set|apply)/.test(use.operand.method.name))
      );
    // A digest's state is all in its subclass.
    const made = type === undefined ? undefined : program.hierarchy.classNamed(type);
    return made?.file.superName === "java/security/MessageDigest" && made.fields.every(({ isStatic }) => isStatic);
  }

  private hasPlainPattern({ method, value }: Source): boolean {
    const body = this.analysis.program.body(method)!;
    const call = constructorCall(body, value);
    const pattern = call && body.definitions[call.args[1]];
    return pattern?.op === "const" && pattern.operand.kind === "string" && !SUB_FORMAT.test(pattern.operand.value);
  }

  /** The object is of a subclass whose override of the method takes a lock. */
  private locksInside({ field, instruction: call }: Access): boolean {
    const { program, values, locksets } = this.analysis;
    const type = values.exactType(field);
    if (type === undefined || call.op !== "invoke" || program.hierarchy.isPlatform(type)) return false;
    const { name, descriptor } = call.operand.method;
    const found = program.hierarchy.findMethod(type, name, descriptor);
    const overrides = found?.isBridge ? found.owner.methodsNamed(name) : found ? [found] : [];
    return overrides.some((method) => method.hasCode && locksets.takesLocks(method));
  }

  /** Only a subclass can call a protected constructor, and this code is not for subclasses. */
  private isForSubclassesInVain({ access, context }: Occurrence): boolean {
    const { method } = startOf(context);
    return (
      method.isConstructor &&
      access.method.isConstructor &&
      (method.visibility === "protected" || method.owner !== access.method.owner) &&
      this.analysis.program.hierarchy.isSubtype(method.owner.name, access.method.owner.name) &&
      isForExactClass(this.analysis.program, access)
    );
  }

  /** Each caller, other than a class's initialiser, passes a flag that keeps the method from getting there. */
  private isRuledOut(site: Site): boolean {
    const { constants } = this.analysis;
    if (!site.method.parameterTypes.includes("Z")) return false;
    return this.argumentsOf(site.method, 0).every((given) => !constants.canRun(site.method, site.instruction, given));
  }

  private argumentsOf(method: Method, depth: number): KnownArguments[] {
    const { program, constants } = this.analysis;
    if (method.isClassInitializer) return [];
    if (method.visibility !== "private" || depth > MAX_CALLER_DEPTH) return [[]];
    const calls = program.callsOf(method).filter((call) => !call.method.isClassInitializer);
    if (calls.length > MAX_CALLS) return [[]];
    return calls.flatMap(({ method: caller, instruction }) =>
      instruction.op === "invoke"
        ? this.argumentsOf(caller, depth + 1).map((given) => constants.among(caller, instruction.args, given) ?? [])
        : [[]],
    );
  }
}
