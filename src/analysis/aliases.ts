import { codeLength } from "../classfile/code.js";
import { parseMethodType, typeNameOf } from "../classfile/descriptor.js";
import type { Body, Instruction, Invoke, Value } from "../ir/instruction.js";
import { compact } from "../program/compact.js";
import type { Field, Method } from "../program/declarations.js";
import { OBJECT } from "../program/hierarchy.js";
import { KeyedList } from "../program/keyed-list.js";
import type { Program } from "../program/program.js";
import type { FieldValues, Store } from "./field-values.js";
import { boundedMemo, boundedMemoWith, memo } from "../program/memo.js";
import { MAX_PATH_LENGTH, type Path, Roots } from "./path.js";

const MAX_DEFINITION_DEPTH = 64;
const MAX_GETTER_DEPTH = 6;
const MAX_GETTER_TARGETS = 4;
/** In bytes. Longer methods are not worth the SSA to learn that they return a field. */
const MAX_GETTER_SIZE = 100;
/** Calls on these return something else each time, or something that another call may change. */
const CONTAINERS = /^java\/(?:util\/|lang\/ref\/|lang\/ThreadLocal)/;

/**
 * Names the object in each SSA value by an access path. Two loads of one path count as one object even if the field
 * is not final: that errs on the quiet side.
 */
export class Aliases {
  readonly roots = new Roots();

  constructor(
    private readonly program: Program,
    private readonly values: FieldValues,
  ) {}

  pathOf(method: Method, value: Value): Path {
    const definition = this.program.body(method)!.definitions[value];
    return definition ? this.definedBy(definition, method) : this.roots.parameter(value, method.isStatic);
  }

  private readonly definedBy = boundedMemoWith(
    MAX_DEFINITION_DEPTH,
    ({ result }: Instruction) => this.roots.value(result),
    (definition, method: Method): Path => {
      const path = this.derive(method, this.program.body(method)!, definition);
      return path !== undefined && path.length <= MAX_PATH_LENGTH ? path : this.roots.value(definition.result);
    },
  );

  /** A field of `object`, or a static one, under its first name if its class gives one lock two. */
  field(object: Path | undefined, field: Field): Path {
    const alias = this.aliasOf(field);
    if (object === undefined) return alias ?? this.roots.static(field);
    return (alias?.isGlobal ? alias : alias?.rebase(this.roots.this, object)) ?? object.dot(field);
  }

  /** A path of the callee as the caller would spell it. */
  inCaller(path: Path, caller: Method, call: Instruction): Path | undefined {
    const { root } = path;
    if (path.isGlobal || root.kind === "foreign") return path;
    const value = root.kind === "result" ? call.result : root.kind === "value" ? undefined : call.args.at(root.index);
    return value === undefined || value < 0 ? undefined : path.rebase(root, this.pathOf(caller, value));
  }

  /** The path that a method always returns. */
  readonly returnedBy = boundedMemo<Method, Path | undefined>(MAX_GETTER_DEPTH, undefined, (method) => {
    const code = method.member.code;
    if (code === undefined || codeLength(code) > MAX_GETTER_SIZE) return undefined;
    const body = this.program.body(method);
    const results = body?.instructions.flatMap(({ op, args }) => (op === "return" ? args : [])) ?? [];
    const path = body && this.commonPath(method, body, results, undefined);
    return path?.isVisibleToCallers ? path : undefined;
  });

  /** The object's class, as far as declarations tell. */
  typeOf(method: Method, path: Path): string {
    switch (path.kind) {
      case "this":
        return method.owner.name;
      case "parameter":
        return typeNameOf(method.parameterTypes.at(path.index) ?? `L${OBJECT};`);
      case "value":
        return this.typeOfValue(method, path.index);
      case "static":
      case "field":
        return path.field!.type;
      case "class":
        return "java/lang/Class";
      case "foreign":
      case "opaque":
        return path.type;
      case "element": {
        const array = this.typeOf(method, path.parent!);
        return array.startsWith("[") ? typeNameOf(array.slice(1)) : OBJECT;
      }
      case "read-view":
        return this.typeOf(method, path.parent!);
      case "result":
        return OBJECT;
    }
  }

  private typeOfValue(method: Method, start: Value): string {
    const body = this.program.body(method)!;
    const values = new Set([start]);
    for (const value of values) {
      const definition = body.definitions[value];
      const cast = this.castsIn(method).get(value).at(0);
      if (definition?.op === "new" || definition?.op === "newarray") return definition.operand;
      if (cast) return cast.operand;
      if (definition === undefined) return typeNameOf(method.parameterTypes.at(value) ?? `L${OBJECT};`);
      if (definition.op === "invoke") return typeNameOf(parseMethodType(definition.operand.method.descriptor).returns);
      if (definition.op === "getfield" || definition.op === "getstatic")
        return typeNameOf(definition.operand.descriptor);
      if (definition.op === "phi") for (const arg of definition.args) values.add(arg);
    }
    return OBJECT;
  }

  private readonly castsIn = memo((method: Method) => {
    const casts = this.program.instructions(method).filter((each) => each.op === "cast");
    return new KeyedList(compact(casts), ({ args }) => args[0]);
  });

  private derive(method: Method, body: Body, definition: Instruction): Path | undefined {
    switch (definition.op) {
      case "getfield":
      case "getstatic": {
        const { owner, name, descriptor } = definition.operand;
        const object = definition.op === "getfield" ? this.pathOf(method, definition.args[0]) : undefined;
        const field = this.program.fieldOf(definition);
        return field
          ? this.field(object, field)
          : (object ?? this.roots.class(owner)).opaque(name, typeNameOf(descriptor));
      }
      case "arrayload":
        return this.pathOf(method, definition.args[0]).element();
      case "load-constant":
        return definition.operand.kind === "class" ? this.roots.class(definition.operand.value) : undefined;
      case "phi":
        return (
          this.commonPath(method, body, definition.args, this.roots.value(definition.result)) ??
          this.oldClassLiteral(body, definition)
        );
      case "invoke":
        return this.resultOf(method, definition);
      default:
        return undefined;
    }
  }

  private commonPath(
    method: Method,
    body: Body,
    values: readonly Value[],
    ignored: Path | undefined,
  ): Path | undefined {
    let common: Path | undefined;
    for (const value of values) {
      const definition = body.definitions[value];
      if (body.kinds[value] !== "ref") return undefined;
      if (definition?.op === "const" && definition.operand.kind === "null") continue;
      const path = this.pathOf(method, value);
      if (path === ignored) continue;
      if (common !== undefined && common !== path) return undefined;
      common = path;
    }
    return common;
  }

  /** Before Java 5, `A.class` is a choice between a cached `Class` and a call of `class$("A")`. */
  private oldClassLiteral(body: Body, phi: Instruction): Path | undefined {
    for (const arg of phi.args) {
      const call = body.definitions[arg];
      if (call?.op !== "invoke" || !["class$", "forName"].includes(call.operand.method.name)) continue;
      const name = body.definitions[call.args[0]];
      if (name?.op === "const" && name.operand.kind === "string")
        return this.roots.class(name.operand.value.replaceAll(".", "/"));
    }
    return undefined;
  }

  private resultOf(method: Method, call: Invoke): Path | undefined {
    const { models } = this.program;
    const { dispatch, method: ref } = call.operand;
    const { parameters, returns } = parseMethodType(ref.descriptor);
    const receiver = (): Path =>
      call.args.length === 0 ? this.roots.class(ref.owner) : this.pathOf(method, call.args[0]);
    const operation = models.lockOperations.get(ref);
    if (operation?.does === "view") return operation.mode === "read" ? receiver().readView() : receiver();
    if (models.identities.get(ref)) return receiver();
    if (CONTAINERS.test(ref.owner)) return undefined;
    const targets = this.program.targets(call);
    const returned = targets.length <= MAX_GETTER_TARGETS ? new Set(targets.map(this.returnedBy)) : undefined;
    const [only] = returned?.size === 1 ? returned : [];
    if (only) return this.inCaller(only, method, call);
    if (parameters.length > 0 || (dispatch === "static" && ref.name === "currentThread")) return undefined;
    return receiver().opaque(`${ref.name}()`, typeNameOf(returns));
  }

  /** For a lock field that is set once to something with a name of its own: `this`, or a side of a read-write lock. */
  private readonly aliasOf = boundedMemo<Field, Path | undefined>(MAX_GETTER_DEPTH, undefined, (field) => {
    if (field.type !== OBJECT && (field.descriptor.length === 1 || !this.program.models.isExplicitLock(field.type))) {
      return undefined;
    }
    const isInitializer = (method: Method): boolean =>
      field.isStatic ? method.isClassInitializer : method.isConstructor;
    if (!this.program.usage.writersOf(field).every(isInitializer)) return undefined;
    const names = new Set(this.values.storesTo(field).map((store) => this.firstName(field, store)));
    return names.size === 1 ? [...names][0] : undefined;
  });

  private firstName(field: Field, { method, value }: Store): Path | undefined {
    const path = this.pathOf(method, value);
    const isStable = path.steps.every((step) => step.kind === "field" || step.kind === "read-view");
    if (isStable && (path.isGlobal || path.root.kind === "this")) return path;
    // The lock is in a local variable or a parameter: it goes by the first field that the whole of it is stored in.
    const whole = path.kind === "read-view" ? path.parent! : path;
    for (const other of this.program.instructions(method)) {
      if (other.op !== (field.isStatic ? "putstatic" : "putfield") || (!field.isStatic && other.args[0] !== 0))
        continue;
      const holder = this.program.fieldOf(other);
      if (!holder || holder.descriptor.length === 1 || this.pathOf(method, other.args.at(-1)!) !== whole) continue;
      if (holder === field) return undefined;
      return path.rebase(whole, field.isStatic ? this.roots.static(holder) : this.roots.this.dot(holder));
    }
    return undefined;
  }
}
