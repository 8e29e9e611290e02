import type { Body, Instruction } from "../ir/instruction.js";
import { isInLoop } from "../ir/reachability.js";
import { usesOf } from "../ir/uses.js";
import type { Field, JavaClass, Method } from "../program/declarations.js";
import { memo } from "../program/memo.js";
import type { Program, Site } from "../program/program.js";
import type { Access, Accesses } from "./accesses.js";
import { type Idioms, LOGGING } from "./idioms.js";

/** In a class with fewer fields, each is a good part of what the class is for. */
const MANY_FIELDS = 6;
const COMPACT = { fields: 8, methods: 12 };
const SEVERAL_COUNTS = 3;
const PRINTING = /^(?:append|print(?:ln)?)$/;
const MAX_USES = 32;

/** Tells the state, and the reads, that only serve to watch an object. There a late value does no harm. */
export class Monitoring {
  constructor(
    private readonly program: Program,
    private readonly accesses: Accesses,
    private readonly idioms: Idioms,
  ) {}

  /** A method that changes nothing passes on one value, which is a side matter of its class. */
  isProbe(read: Access): boolean {
    const { field, method, instruction } = read;
    if (read.isWrite || read.part !== "field" || !this.isPlainValue(field)) return false;
    if (!this.isOnlyReturned(read)) return false;
    // A sum over many objects is no snapshot, whatever lock each is read under.
    if (isInLoop(instruction.block)) return read.path?.kind !== "this" && !field.isStatic;
    if (this.accesses.in(method).filter((each) => !each.field.isFinal).length > 1) return false;
    return this.isStatistic(field) || (this.isLarge(field.owner) && !this.stepsOf(field).includes("down"));
  }

  /** The method changes no field, and does nothing with the instruction's result but to pass it on. */
  isOnlyReturned(site: Site): boolean {
    return (
      site.instruction.result >= 0 &&
      this.accesses.in(site.method).every(({ isWrite }) => !isWrite) &&
      this.endsOf(site).every(({ op }) => op === "return")
    );
  }

  /** A count that is kept beside the real state of its class. */
  isStatistic(field: Field): boolean {
    const isState = (other: Field): boolean =>
      other.isStatic === field.isStatic &&
      !this.isTally(other) &&
      this.accesses
        .of(other)
        .some(({ isWrite, method }) => isWrite && !method.isConstructor && !method.isClassInitializer);
    return this.isTally(field) && field.owner.fields.some(isState);
  }

  /** One of several counts in a class that lets anyone set them too, so that none can be relied on to be exact. */
  isInStatisticsBean(field: Field): boolean {
    const isSettable = (each: Field): boolean =>
      this.isTally(each) &&
      this.accesses.of(each).some((access) => !access.method.isConstructor && this.idioms.isSetter(access));
    return isSettable(field) && field.owner.fields.filter(isSettable).length >= SEVERAL_COUNTS;
  }

  /** A number that only grows or is reset, and that its class never acts on. */
  readonly isTally = memo((field: Field): boolean => {
    const steps = /^[IJD]$/.test(field.descriptor) ? this.stepsOf(field) : [];
    if (steps.length === 0 || steps.includes("down")) return false;
    return this.accesses.of(field).every((access) => {
      if (access.isWrite) return true;
      const stores = this.program.storesIn(access.method, field);
      // What is counted and returned in one go is a ticket, which has to be unique.
      return (
        this.idioms.isOnlyPrinted(access) ||
        this.endsOf(access).every((end) => (stores.length > 0 ? stores.includes(end) : end.op === "return"))
      );
    });
  });

  /** A number that goes both up and down, so that one lost step stays wrong. */
  isBalance(field: Field): boolean {
    return this.stepsOf(field).includes("up") && this.stepsOf(field).includes("down");
  }

  /** Its value goes nowhere but into itself, into text, or into a test that picks the first or every nth call. */
  readonly isOnlyWatched = memo((field: Field): boolean =>
    this.accesses.of(field).every((access) => {
      if (access.isWrite) return true;
      const body = this.program.body(access.method)!;
      const stores = this.program.storesIn(access.method, field);
      const isSample = ({ op, args }: Instruction): boolean =>
        (op === "if" || op === "compare") &&
        !this.isBalance(field) &&
        (args.some((arg) => body.definitions[arg]?.operand === "rem") ||
          (stores.length > 0 && op === "if" && args.length === 1));
      return this.endsOf(access).every((end) => stores.includes(end) || isSample(end) || makesText(body, end));
    }),
  );

  isLarge(type: JavaClass): boolean {
    return this.sizeOf(type).fields >= MANY_FIELDS;
  }

  /** It can be read at a glance, and does one thing. */
  isCompact(type: JavaClass): boolean {
    const { fields, methods } = this.sizeOf(type);
    return fields <= COMPACT.fields && methods <= COMPACT.methods;
  }

  /**
   * A compact class that is no part of a larger design: no other file makes it or calls it, but for a small main
   * program. Nothing but the class itself tells how it is used, and each of its few fields is much of its purpose.
   */
  readonly isSelfContained = memo((type: JavaClass): boolean => {
    const { hierarchy } = this.program;
    const top = hierarchy.topLevel(type);
    const isOutsider = ({ owner }: Method): boolean => {
      const file = hierarchy.topLevel(owner);
      return file !== top && !(this.isCompact(file) && file.methods.some(({ isMain }) => isMain));
    };
    const isUsed = (each: JavaClass): boolean => this.usersOf(each).some(isOutsider);
    return this.isCompact(type) && !hierarchy.enclosingClasses(type).some(isUsed);
  });

  /** The methods that make the class, or call a method that is its own and not the platform's. */
  usersOf({ name, methods }: JavaClass): Method[] {
    const { program } = this;
    const own = methods.filter((method) => !method.isConstructor && !program.dispatch.overridesPlatform(method));
    return [...program.usage.creatorsOf(name), ...own.flatMap((method) => program.callers(method))];
  }

  /** A class counts together with those around it and its superclasses among the inputs. */
  private readonly sizeOf = memo((type: JavaClass): { fields: number; methods: number } => {
    const { hierarchy } = this.program;
    const around = new Set([...hierarchy.enclosingClasses(type), ...hierarchy.lineage(type.name)]);
    const classes = [...around].filter(({ isInput }) => isInput);
    const isVariable = (field: Field): boolean => !(field.isStatic && field.isFinal) && !field.isCompilerMade;
    const isOperation = ({ isSynthetic, isAccessor, name }: Method): boolean =>
      !isSynthetic && !isAccessor && !/[<$]/.test(name);
    return {
      fields: classes.flatMap(({ fields }) => fields).filter(isVariable).length,
      methods: classes.flatMap(({ methods }) => methods).filter(isOperation).length,
    };
  });

  private isPlainValue({ descriptor, type }: Field): boolean {
    return (
      descriptor.length === 1 || type === "java/lang/String" || this.program.hierarchy.isSubtype(type, "java/lang/Enum")
    );
  }

  private readonly stepsOf = memo((field: Field): readonly ("up" | "down")[] =>
    this.accesses
      .of(field)
      .filter((access) => access.part === "field" && this.idioms.isUpdate(access))
      .map(({ method, instruction }) => (addsTo(this.program.body(method)!, instruction) ? "up" : "down")),
  );

  /** Where a value ends up, past arithmetic and conversions. */
  private endsOf({ method, instruction }: Site): Instruction[] {
    const uses = usesOf(this.program.body(method)!);
    const reached = new Set(uses[instruction.result]);
    const ends: Instruction[] = [];
    for (const use of reached) {
      if (reached.size > MAX_USES || !isConversion(use)) ends.push(use);
      else for (const next of uses[use.result]) reached.add(next);
    }
    return ends;
  }
}

function addsTo({ definitions }: Body, store: Instruction): boolean {
  const sum = definitions[store.args.at(-1)!];
  const amount = sum && definitions[sum.args[1]];
  return sum?.op === "binary" && sum.operand === "add" && !(amount?.op === "const" && Number(amount.operand.value) < 0);
}

function makesText({ definitions }: Body, use: Instruction): boolean {
  // The arguments of a format.
  if (use.op === "arraystore") return definitions[use.args[0]]?.operand === "[Ljava/lang/Object;";
  if (use.op === "invokedynamic") return use.operand.name === "makeConcatWithConstants";
  return use.op === "invoke" && (LOGGING.test(use.operand.method.name) || PRINTING.test(use.operand.method.name));
}

function isConversion(use: Instruction): boolean {
  if (use.op !== "invoke") return ["binary", "negate", "convert", "phi"].includes(use.op);
  const { dispatch, method } = use.operand;
  return (
    (dispatch === "static" || method.name.endsWith("Value")) &&
    use.result >= 0 &&
    /^java\/(?:lang\/\w+|util\/Optional\w*)$/.test(method.owner)
  );
}
