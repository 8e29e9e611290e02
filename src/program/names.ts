import type { Field, JavaClass, Method } from "./declarations.js";
import { type Hierarchy, OBJECT } from "./hierarchy.js";
import type { Usage } from "./usage.js";

const MAX_LAMBDA_NESTING = 32;

/** Spells declarations as their source does. */
export class Names {
  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly usage: Usage,
  ) {}

  /** `Outer.Inner`, or `Outer.<Runnable>` for an anonymous class. */
  type(name: string): string {
    const type = this.hierarchy.classNamed(name);
    if (type === undefined) return unqualified(name).replace(/\$$/, "").replaceAll("$", ".");
    return this.hierarchy
      .enclosingClasses(type)
      .reverse()
      .map((part) => this.simpleName(part))
      .join(".");
  }

  field(field: Field): string {
    return `${this.type(field.owner.name)}.${field.name}`;
  }

  /** `Outer.add()`. A lambda goes by the method that it is written in. */
  method(method: Method): string {
    const host = this.host(method);
    const type = this.type(host.owner.name);
    if (host.isConstructor) return `new ${type}()`;
    if (host.isClassInitializer) return `the static initialiser of ${type}`;
    return `${type}.${sourceName(host.name)}()`;
  }

  /** As `method`, for use in a sentence. */
  code(method: Method): string {
    return `${method.isLambdaBody ? "a lambda in " : ""}${this.method(method)}`;
  }

  /** The method whose source text holds this one's code. */
  host(method: Method): Method {
    let host = method;
    for (let depth = 0; host.isLambdaBody && depth < MAX_LAMBDA_NESTING; depth++) {
      const { owner, name } = host;
      const maker = this.usage.mentions(name).by.find((by) => by.owner === owner && by.name !== "$deserializeLambda$");
      if (maker === undefined) break;
      host = maker;
    }
    return host;
  }

  private simpleName(type: JavaClass): string {
    const { nesting, interfaces, superName = OBJECT } = type.file;
    if (nesting === undefined) return unqualified(type.name).replace(/(.)\$$/, "$1");
    if (nesting.simpleName !== undefined && !nesting.simpleName.startsWith("$")) {
      return nesting.simpleName.replace(/(.)\$$/, "$1");
    }
    return `<${unqualified(interfaces.at(0) ?? superName).replace(/^.*\$(?=.)/, "")}>`;
  }
}

function unqualified(name: string): string {
  return name.slice(name.lastIndexOf("/") + 1);
}

/** Undoes what Kotlin and Scala add to names, as in `close$okhttp`, `a$b$C$$run` and `size_$eq`. */
function sourceName(name: string): string {
  const plain = name.replace(/^(?:lambda|access|\$anonfun)\$|^.*\$\$/, "").replace(/_\$eq$/, "_=");
  return /^[^$]+/.exec(plain)?.[0] ?? plain;
}

export function binaryName(type: JavaClass): string {
  return type.name.replaceAll("/", ".");
}
