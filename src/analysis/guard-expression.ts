import { readParameterNames } from "../classfile/class-file.js";
import { typeNameOf } from "../classfile/descriptor.js";
import { Field, type JavaClass, Method } from "../program/declarations.js";
import type { Program } from "../program/program.js";
import type { Aliases } from "./aliases.js";
import { MAX_PATH_LENGTH, type Path } from "./path.js";

export type Resolution =
  | { readonly kind: "lock"; readonly path: Path; readonly type: string; readonly fields: readonly Field[] }
  | { readonly kind: "wrong"; readonly cause: string }
  /** It may be right, but what would tell is not at hand. */
  | { readonly kind: "unknown" };

type Resolved = Extract<Resolution, { kind: "lock" }>;

/** The work grows with the cube of the parts, and no lock needs so many. */
const MAX_PARTS = 32;
const MAX_TEXT_LENGTH = 2000;

const UNKNOWN: Resolution = { kind: "unknown" };
const PART = /^(?:[\p{L}_$][\p{L}\p{N}_$]*(?:\(\))?|#\d+|<self>)$/u;

/** Resolves the text of a `@GuardedBy` in the scope of the member that it is on. */
export class GuardExpression {
  private readonly scopes: readonly JavaClass[];

  constructor(
    private readonly program: Program,
    private readonly aliases: Aliases,
    private readonly member: Field | Method,
  ) {
    this.scopes = program.hierarchy.enclosingClasses(member.owner);
  }

  resolve(text: string): Resolution {
    if (text.length > MAX_TEXT_LENGTH) return UNKNOWN;
    const parts = text.split(".").map((part) => part.trim().replace(/\s*\(\s*\)$/, "()"));
    if (!parts.every((part) => PART.test(part))) return wrong("it is not an expression that names a lock");
    if (parts.length > MAX_PARTS) return UNKNOWN;
    const [start, used] = this.head(parts);
    const result = parts
      .slice(used)
      .reduce((object, part) => (object.kind === "lock" ? this.select(object, part) : object), start);
    if (result.kind !== "lock") return result;
    if (result.type.length === 1 && result.fields.at(-1)?.descriptor.length === 1)
      return wrong("it is a primitive value, which has no lock");
    if (this.member.isStatic && result.path.root.kind === "this")
      return wrong("it is the lock of an instance, and the member is static");
    return result.path.length > MAX_PATH_LENGTH ? UNKNOWN : result;
  }

  /** What the first parts name, and how many they are. */
  private head(parts: readonly string[]): [Resolution, number] {
    const { member, aliases } = this;
    const [first] = parts;
    if (first === "this" || first === "super") return [this.instanceOf(member.owner), 1];
    if ((first === "itself" || first === "<self>") && member instanceof Field) {
      return [this.field(member.isStatic ? undefined : this.instanceOf(member.owner), member), 1];
    }
    const parameter = this.parameter(first);
    if (parameter) return [parameter, 1];
    for (const scope of this.scopes) {
      const found = this.lookUp(this.instanceOf(scope), scope.name, first);
      if (found) return [found, 1];
    }
    for (let length = parts.length - 1; length > 0; length--) {
      const type = this.typeNamed(parts.slice(0, length));
      if (type === undefined) continue;
      const next = parts[length];
      if (next === "class") return [lock(aliases.roots.class(type), "java/lang/Class"), length + 1];
      const scope = this.scopes.find(({ name }) => this.program.hierarchy.isSubtype(name, type));
      const instance = scope ? this.instanceOf(scope) : lock(aliases.roots.foreign(type, false), type);
      return [next === "this" ? instance : (this.lookUp(instance, type, next) ?? this.absent(type, next)), length + 1];
    }
    return [
      this.mayBeOutOfSight(parts)
        ? UNKNOWN
        : wrong(`there is no ${first.endsWith(")") ? "method" : "field"} '${first}'`),
      parts.length,
    ];
  }

  /** A class may be imported from a missing dependency, a field inherited from one, and a parameter's name stripped. */
  private mayBeOutOfSight(parts: readonly string[]): boolean {
    const { member, program } = this;
    if (
      parts.slice(0, -1).some((part) => /^\p{Lu}/u.test(part)) ||
      this.scopes.some(({ name }) => this.inheritsUnseen(name))
    )
      return true;
    if (this.scopes.some((scope) => scope.isLocal || (scope.file.nesting && !program.hierarchy.outer(scope))))
      return true;
    if (!(member instanceof Method)) return false;
    return member.parameterTypes.some(
      (type, index) => type.length > 1 && (index > 0 || member.isStatic) && this.parameterName(index) === undefined,
    );
  }

  private inheritsUnseen(type: string): boolean {
    const { hierarchy } = this.program;
    const superName = hierarchy.lineage(type).findLast((known) => !known.isInterface)?.file.superName;
    return (
      hierarchy.classNamed(type) === undefined ||
      (superName !== undefined && superName !== "java/lang/Object" && !hierarchy.classNamed(superName))
    );
  }

  private select(object: Resolved, part: string): Resolution {
    const operation = this.program.models.lockOperations.get({ owner: object.type, name: part.slice(0, -2) });
    if (operation && "mode" in operation && part.endsWith("()")) {
      return { ...object, path: operation.mode === "read" ? object.path.readView() : object.path };
    }
    return this.lookUp(object, object.type, part) ?? this.absent(object.type, part);
  }

  private absent(type: string, part: string): Resolution {
    if (type !== "java/lang/Object" && this.inheritsUnseen(type)) return UNKNOWN;
    return wrong(`${this.program.names.type(type)} has no ${part.endsWith(")") ? "method" : "field"} '${part}'`);
  }

  private lookUp(object: Resolved, type: string, part: string): Resolution | undefined {
    const { hierarchy } = this.program;
    if (!part.endsWith("()")) {
      const field = hierarchy.findField(type, part) ?? hierarchy.findField(type, `val$${part}`);
      return field && this.field(field.isStatic ? undefined : object, field);
    }
    const method = hierarchy
      .lineage(type)
      .flatMap((above) => above.methodsNamed(part.slice(0, -2)))
      .find(({ descriptor }) => descriptor.startsWith("()"));
    if (method === undefined) return undefined;
    if (method.returnType.length === 1) return wrong(`${part} does not return an object`);
    const receiver = method.isStatic ? this.aliases.roots.class(method.owner.name) : object.path;
    const targets = this.program.dispatch.targets({
      dispatch: "virtual",
      method: { owner: type, name: method.name, descriptor: method.descriptor },
    });
    const [returned, ...others] = new Set(targets.map(this.aliases.returnedBy));
    const known =
      returned && others.length === 0
        ? returned.isGlobal
          ? returned
          : returned.rebase(returned.root, receiver)
        : undefined;
    const returns = typeNameOf(method.returnType);
    return { ...object, path: known ?? receiver.opaque(part, returns), type: returns };
  }

  private field(object: Resolved | undefined, field: Field): Resolved {
    return {
      kind: "lock",
      path: this.aliases.field(object?.path, field),
      type: field.type,
      fields: [...(object?.fields ?? []), field],
    };
  }

  /** A static nested class has no reference to the instance around it, and neither has an inner one that never uses it. */
  private instanceOf(scope: JavaClass): Resolved {
    const { roots } = this.aliases;
    let path: Path | undefined = roots.this;
    for (const inner of this.scopes.slice(0, this.scopes.indexOf(scope))) {
      const outer = inner.fields.find((field) => field.isOuterInstance);
      path = outer && path?.dot(outer);
    }
    return lock(path ?? roots.foreign(scope.name, false), scope.name);
  }

  private parameter(name: string): Resolved | undefined {
    const { member } = this;
    if (!(member instanceof Method)) return undefined;
    const first = member.isStatic ? 0 : 1;
    const types = member.parameterTypes;
    const index = name.startsWith("#")
      ? Number(name.slice(1)) - 1 + first
      : types.findIndex((_, at) => at >= first && this.parameterName(at) === name);
    return index >= first && index < types.length
      ? lock(this.aliases.roots.parameter(index, member.isStatic), typeNameOf(types[index]))
      : undefined;
  }

  private parameterName(index: number): string | undefined {
    const method = this.member as Method;
    if (method.hasCode) return this.program.body(method)?.nameOf(index);
    return this.program
      .attempt(method, () => readParameterNames(method.member, method.owner.file.pool))
      ?.at(method.isStatic ? index : index - 1);
  }

  /** Class files keep no imports, so a simple name is sought in scope, in the package, and then among all inputs. */
  private typeNamed(parts: readonly string[]): string | undefined {
    const { hierarchy } = this.program;
    const nested = parts.join("$");
    const { packageName } = this.member.owner;
    const candidates = [
      ...this.scopes
        .filter(({ file }) => parts.length === 1 && file.nesting?.simpleName === nested)
        .map(({ name }) => name),
      ...this.scopes.map(({ name }) => `${name}$${nested}`),
      packageName ? `${packageName}/${nested}` : nested,
      ...parts.map((_, index) => [...parts.slice(0, index), parts.slice(index).join("$")].join("/")),
    ];
    const imported = (): JavaClass[] =>
      hierarchy.inputs.filter(({ name }) => name.endsWith(`/${nested}`) || name.endsWith(`$${nested}`));
    return (
      candidates.find((name) => hierarchy.classNamed(name)) ??
      (imported().length === 1 ? imported()[0].name : undefined)
    );
  }
}

function lock(path: Path, type: string): Resolved {
  return { kind: "lock", path, type, fields: [] };
}

function wrong(cause: string): Resolution {
  return { kind: "wrong", cause };
}
