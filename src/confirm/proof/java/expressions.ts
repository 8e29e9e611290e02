import { ACC_BRIDGE, ACC_STATIC, ACC_SYNTHETIC } from "../../../classfile/access-flags.js";
import { lookUpField, lookUpMethod, resolveMethod } from "../../../vm/classes/members.js";
import type { JClass, JMethod } from "../../../vm/classes/runtime-class.js";
import type { Answer, Argument, Statement } from "../../driver.js";
import { abstractMethodsOf, signatureOf, type StubStatement } from "../../running/stubs.js";
import { memberTypeOf } from "./generics.js";
import { identifier, Inexpressible, literal, primitive } from "./syntax.js";
import type { TypeNames } from "./type-names.js";

export interface Variable {
  readonly name: string;
  readonly type: JClass;
}

export type Scope = Readonly<Record<"setup" | "local", readonly Variable[]>>;

/** Writes statements as Java expressions. All types are raw, and each argument has its parameter's exact type. */
export class Expressions {
  constructor(
    private readonly types: TypeNames,
    private readonly scope: Scope,
    /** The class whose fields the variables are. */
    private readonly self: string,
  ) {}

  /** Lines after the first are indented as if it began a line. @throws Inexpressible */
  of(statement: Statement): string {
    const { types } = this;
    if (statement.kind === "array") {
      const elements = statement.args.map((argument) => this.argument(argument, statement.type.slice(1), false));
      return `new ${types.of(types.resolve(statement.type))} {${elements.join(", ")}}`;
    }
    const owner = types.resolve(`L${statement.owner};`);
    if (statement.kind === "stub") return `${this.creation(owner, statement)} {${this.overrides(owner, statement)}}`;
    if (statement.kind === "new") return this.creation(owner, statement);
    const isStatic = statement.kind === "static" || (statement.kind === "field" && statement.args.length === 0);
    const member = statement.kind === "field" ? lookUpField(owner, statement) : undefined;
    const receiver = isStatic ? undefined : this.receiver(statement.args[0], owner, statement.kind === "field");
    const prefix = `${receiver?.name ?? types.of(owner)}.${identifier(statement.name)}`;
    if (statement.kind === "field") {
      if ((member?.access ?? ACC_SYNTHETIC) & ACC_SYNTHETIC) throw new Inexpressible(statement.name);
      return prefix;
    }
    const method = declarationOf(resolveMethod(owner, statement));
    const { parameters } = receiver ? memberTypeOf(receiver.type, method) : method.type;
    return `${prefix}(${this.list(statement.args.slice(receiver ? 1 : 0), parameters)})`;
  }

  private creation(type: JClass, { args, descriptor }: Pick<StubStatement, "args" | "descriptor">): string {
    if (type.isInterface) return `new ${this.types.of(type)}()`;
    const constructor = resolveMethod(type, { name: "<init>", descriptor });
    if (constructor.access & ACC_SYNTHETIC) throw new Inexpressible(type.javaName);
    const { parameters } = constructor.type;
    const { nesting } = type.file ?? {};
    if (nesting?.outer === undefined || nesting.access & ACC_STATIC)
      return `new ${this.types.of(type)}(${this.list(args, parameters)})`;
    const outer = this.receiver(args[0], this.types.resolve(parameters[0]), true);
    return `${outer.name}.new ${identifier(nesting.simpleName ?? "")}(${this.list(args.slice(1), parameters.slice(1))})`;
  }

  /** Methods that differ only in the VM's eyes, such as by their result, are one in the source. */
  private overrides(type: JClass, { answers }: StubStatement): string {
    const { types } = this;
    const methods = new Map<string, { returns: JClass; answer: Answer | undefined }>();
    const abstract = abstractMethodsOf(type);
    for (const method of [...abstract, ...bridgedIn(type, abstract)]) {
      const { parameters, returns } = memberTypeOf(type, method);
      const declared = parameters.map((parameter, index) => `${types.of(types.resolve(parameter))} arg${index + 1}`);
      const head = `${identifier(method.name)}(${declared.join(", ")})`;
      const [known, result] = [methods.get(head), types.resolve(returns)];
      const signature = signatureOf(method);
      const answer = known?.answer ?? (Object.hasOwn(answers, signature) ? answers[signature] : undefined);
      methods.set(head, { returns: known?.returns.isSubtypeOf(result) ? known.returns : result, answer });
    }
    const lines = [...methods].map(([head, { returns, answer }]) => {
      const body = returns.primitive === "V" ? "" : ` return ${this.answer(answer, returns)}; `;
      return `\n  public ${types.of(returns)} ${head} {${body}}`;
    });
    return lines.length === 0 ? "" : `${lines.join("")}\n`;
  }

  private answer(answer: Answer | undefined, type: JClass): string {
    if (answer === undefined) return type.primitive === undefined ? "null" : primitive(type.primitive, 0);
    // A member that the stub inherits could hide the variable.
    if (answer.kind === "setup" || answer.kind === "local")
      return this.converted(this.scope[answer.kind][answer.index], type, false, `${this.self}.this.`);
    const object = this.types.resolve("Ljava/lang/Object;");
    if (answer.kind === "fresh")
      return this.converted({ name: `new ${this.types.of(object)}()`, type: object }, type, false);
    return this.argument(answer, type.descriptor, false);
  }

  private list(args: readonly Argument[], parameters: readonly string[]): string {
    return args.map((argument, index) => this.argument(argument, parameters[index], true)).join(", ");
  }

  /** A subclass's field may hide the owner's, so there the type must be exact. */
  private receiver(argument: Argument, owner: JClass, isExact: boolean): Variable {
    const value = this.valueOf(argument, owner.descriptor);
    const type = this.types.isAccessible(owner) ? owner : value.type;
    const fits = isExact ? value.type === type : value.type.isSubtypeOf(type);
    if (fits && value.name !== "null") return value;
    return { name: `(${this.converted(value, type, true)})`, type };
  }

  private argument(argument: Argument, parameter: string, isExact: boolean): string {
    return this.converted(this.valueOf(argument, parameter), this.types.resolve(parameter), isExact);
  }

  private valueOf(argument: Argument, parameter: string): Variable {
    const { types } = this;
    if (argument.kind === "setup" || argument.kind === "local") return this.scope[argument.kind][argument.index];
    if (argument.kind === "class")
      return { name: `${types.of(types.resolve(argument.type))}.class`, type: types.resolve("Ljava/lang/Class;") };
    const { type, value } = argument;
    if (value === null) return { name: "null", type: types.resolve(parameter) };
    if (type.length === 1) return { name: primitive(type, value), type: types.resolve(type) };
    return { name: literal(String(value)), type: types.resolve("Ljava/lang/String;") };
  }

  /** With `isExact` the expression has just that type, which selects among overloads. */
  private converted({ name, type }: Variable, wanted: JClass, isExact: boolean, prefix = ""): string {
    const { types } = this;
    // A class literal has a type argument that the parameter's may not admit, and null has no type.
    const isTyped = name !== "null" && !name.endsWith(".class");
    const fits = isExact ? type === wanted && isTyped : type.isSubtypeOf(wanted);
    if (fits || !types.isAccessible(wanted)) return prefix + name;
    const isRelated = type.isSubtypeOf(wanted) || wanted.isSubtypeOf(type) || wanted.primitive !== undefined;
    return `(${types.of(wanted)}) ${isRelated ? "" : `(${types.topLevel("java/lang/Object")}) `}${prefix}${name}`;
  }
}

/** The methods that reach an abstract one through a bridge. In a raw type javac takes them for unimplemented. */
function bridgedIn(type: JClass, abstract: readonly JMethod[]): JMethod[] {
  return [...type.allSupertypes]
    .flatMap(({ methods }) => methods)
    .filter((method) => method.isAbstract && abstract.some(({ name }) => name === method.name))
    .filter((method) => (lookUpMethod(type, method)?.access ?? 0) & ACC_BRIDGE);
}

/** javac does not see a bridge, but the method of a supertype that it overrides. @throws Inexpressible */
function declarationOf(method: JMethod): JMethod {
  const { owner, name, descriptor } = method;
  for (const type of owner.allSupertypes) {
    const declared = type.declaredMethod(name, descriptor);
    if (declared !== undefined && !(declared.access & (ACC_BRIDGE | ACC_SYNTHETIC))) return declared;
  }
  throw new Inexpressible(name);
}
