import type { Analysis } from "../../analysis/analysis.js";
import { constructorCall, type Source } from "../../analysis/field-values.js";
import { parseMethodType, typeNameOf } from "../../classfile/descriptor.js";
import type { Instruction, Invoke, Value } from "../../ir/instruction.js";
import { usesOf } from "../../ir/uses.js";
import type { Field, Method } from "../../program/declarations.js";
import { OBJECT } from "../../program/hierarchy.js";
import { memo } from "../../program/memo.js";
import type { Knowledge } from "./knowledge.js";
import type { Change, Mutations } from "./mutations.js";

/** What can go wrong with a value that one thread makes and another finds without a lock. */
export interface Nature {
  /** It is seen whole even through a race: all its fields are final (JLS 17.5), or it fits in one word (17.7). */
  readonly isFrozen: boolean;
  /** It is made on the spot, and is known not to be frozen. */
  readonly isFragile: boolean;
  /** It is a fragile array, collection, format or the like: what a thread can miss is all that it is for. */
  readonly isContainer: boolean;
  /** Its constructor is seen to give a value to a field that is neither final nor volatile. */
  readonly hasPlainState: boolean;
  /** It is a lock or holds a resource. */
  readonly isIrreplaceable: boolean;
  /** It changes later or holds a resource, so a second one is not as good as the first. */
  readonly isStateful: boolean;
  /** It is a new instance of the class that keeps it in a static field, and no second one would equal it. */
  readonly isSingleton: boolean;
  readonly type: string;
}

/** An empty one has only default values in its fields. */
const CONCURRENT_MAP = "java/util/concurrent/ConcurrentHashMap";

export class Natures {
  constructor(
    private readonly analysis: Analysis,
    private readonly knowledge: Knowledge,
    private readonly mutations: Mutations,
  ) {}

  /** Of what a method stores into a field. */
  of(field: Field, method: Method, value: Value): Nature {
    const { type, descriptor } = field;
    const plain = {
      isFrozen: true,
      isFragile: false,
      isContainer: false,
      hasPlainState: false,
      isIrreplaceable: false,
      isStateful: false,
      isSingleton: false,
      type,
    };
    if (descriptor.length === 1) return { ...plain, isFrozen: field.isVolatile || !"JD".includes(descriptor) };
    const natures = this.analysis.values.sources(method, value).map((source) => this.ofSource(field, source));
    return {
      isFrozen: natures.every(({ isFrozen }) => isFrozen),
      isFragile: natures.some(({ isFragile }) => isFragile),
      isContainer: natures.some(({ isFragile, isContainer }) => isFragile && isContainer),
      hasPlainState: natures.some(({ isFragile, hasPlainState }) => isFragile && hasPlainState),
      isIrreplaceable: natures.some(({ isIrreplaceable }) => isIrreplaceable),
      isStateful: natures.some(({ isStateful }) => isStateful),
      isSingleton: natures.some(({ isSingleton }) => isSingleton),
      type: natures.length === 1 ? natures[0].type : type,
    };
  }

  /** Whoever has a reference of this type can change the object. */
  isChangeable(type: string): boolean {
    const { models, hierarchy } = this.analysis.program;
    // An exception is a record of what happened, though any of them can be given a cause or a stack trace.
    if (this.knowledge.isValue(type) || hierarchy.isSubtype(type, "java/lang/Throwable")) return false;
    const safety = models.safetyOf(type);
    if (safety === "immutable" || this.knowledge.isChangeable(type)) return safety !== "immutable";
    if (hierarchy.isPlatform(type)) return safety !== undefined;
    return (safety !== undefined && this.knowledge.isCollection(type)) || this.mutations.hasMutators(type);
  }

  private ofSource(field: Field, { method, value, instruction }: Source): Nature {
    const { program, values } = this.analysis;
    const { knowledge } = this;
    const ref = instruction?.op === "invoke" ? instruction.operand.method : undefined;
    const named = ref && typeNameOf(parseMethodType(ref.descriptor).returns);
    const made = instruction?.op === "new" || instruction?.op === "newarray" ? instruction.operand : undefined;
    const type = made ?? (named === undefined || named === OBJECT ? field.type : named);
    const factory = ref && program.models.factories.get(ref);
    const isFrozen =
      factory === "immutable" ||
      instruction?.op === "invokedynamic" ||
      instruction?.op === "getstatic" ||
      knowledge.isValue(type) ||
      (made === CONCURRENT_MAP && this.staysEmpty(method, value)) ||
      this.hasOnlyFinalFields(type, made !== undefined);
    const isNew = values.createsObject(instruction);
    const isShell = knowledge.isCollection(type) || type.startsWith("[");
    // An empty array has nothing to miss, and what reflection makes is unknown.
    const hasContents =
      instruction?.op === "newarray"
        ? this.mutations.of(method, value).some(({ args }) => args.includes(value))
        : ref?.name !== "newInstance";
    const isIrreplaceable =
      ((isNew || this.mayMake(instruction)) && knowledge.isResource(type)) || (isNew && type === OBJECT);
    return {
      isFrozen,
      isContainer: isShell || knowledge.isTool(type),
      hasPlainState: this.setsPlainField(type),
      isIrreplaceable,
      isFragile: !isFrozen && ((isNew && hasContents) || knowledge.isTool(type)),
      isStateful:
        isIrreplaceable ||
        (isNew && (isShell ? !/^\[[L[]/.test(type) && this.isFilledLater(field) : this.isChangeable(type))),
      isSingleton:
        field.isStatic && made !== undefined && this.isOwnClass(field, made) && !this.isComparedByValue(made),
      type,
    };
  }

  /** It is a call, and not of a getter that only passes on what was there before. */
  private mayMake(call: Instruction | undefined): boolean {
    if (call?.op !== "invoke" || call.operand.method.name === "currentThread") return false;
    const { program } = this.analysis;
    const isGetter = (method: Method, depth: number): boolean =>
      method.hasCode &&
      program
        .instructions(method)
        .every((each) =>
          each.op === "invoke"
            ? depth > 0 && passesOn(each, depth - 1)
            : ["getfield", "getstatic", "cast", "return"].includes(each.op),
        );
    const passesOn = (invoke: Invoke, depth: number): boolean => {
      const targets = program.targets(invoke);
      return targets.length === 1 && isGetter(targets[0], depth);
    };
    return !passesOn(call, 1);
  }

  private staysEmpty(method: Method, map: Value): boolean {
    const call = constructorCall(this.analysis.program.body(method)!, map);
    const isPassedOn = usesOf(this.analysis.program.body(method)!)[map].some(
      (use) => use !== call && (use.op === "invoke" || use.op === "invokedynamic"),
    );
    return call !== undefined && !call.operand.method.descriptor.includes("L") && !isPassedOn;
  }

  private setsPlainField(type: string): boolean {
    const isPlain = ({ field }: Change): boolean => !field.isStatic && !field.isFinal && !field.isVolatile;
    return this.analysis.program.hierarchy
      .lineage(type)
      .flatMap((each) => (each.isInput ? each.methodsNamed("<init>") : []))
      .some((constructor) => this.mutations.in(constructor).some(isPlain));
  }

  private isOwnClass({ owner }: Field, type: string): boolean {
    const { hierarchy } = this.analysis.program;
    return hierarchy.enclosingClasses(owner).some(({ name }) => hierarchy.isSubtype(type, name));
  }

  private isComparedByValue(type: string): boolean {
    const equals = this.analysis.program.hierarchy.findMethod(type, "equals", `(L${OBJECT};)Z`);
    return equals !== undefined && equals.owner.name !== OBJECT;
  }

  private hasOnlyFinalFields(type: string, isExact: boolean): boolean {
    const { hierarchy } = this.analysis.program;
    const declared = hierarchy.classNamed(type);
    if (declared === undefined) return type === OBJECT && isExact;
    if (this.knowledge.promiserOf(declared)) return true;
    if (!isExact && (declared.isAbstract || hierarchy.subclasses(type).length > 0)) return false;
    const classes = hierarchy.lineage(type).filter(({ isInterface }) => !isInterface);
    const top = classes.at(-1)?.file.superName ?? OBJECT;
    return (
      (top === OBJECT || top.startsWith("java/util/Abstract")) &&
      classes.every(({ fields }) => fields.every((field) => field.isStatic || field.isFinal || this.startsUnset(field)))
    );
  }

  /** No constructor sets it, so there is nothing to miss. */
  private startsUnset(field: Field): boolean {
    const writers = this.analysis.program.usage.writersOf(field);
    return field.owner.isInput && writers.every((writer) => /^\(\)[^V]/.test(writer.descriptor));
  }

  /** A method that finds the container in the field, or gets it from its getter, adds to it. */
  readonly isFilledLater = memo((field: Field): boolean => {
    const { program, values } = this.analysis;
    const changes = (method: Method, value: Value): boolean =>
      value >= 0 && this.mutations.of(method, value).length > 0;
    const makers = new Set(values.storesTo(field).map(({ method }) => method));
    return program.usage
      .readersOf(field)
      .some(
        (reader) =>
          program
            .instructions(reader)
            .some((load) => program.fieldOf(load) === field && changes(reader, load.result)) ||
          (makers.has(reader) &&
            reader.returnType.length > 1 &&
            program.models.receiverUses.get({ owner: reader.owner.name, name: reader.name }) !== "views" &&
            program.callsOf(reader).some(({ method, instruction }) => changes(method, instruction.result))),
      );
  });
}
