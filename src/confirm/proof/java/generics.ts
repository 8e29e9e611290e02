import { findAttribute } from "../../../classfile/class-file.js";
import type { JClass, JMethod } from "../../../vm/classes/runtime-class.js";

/** By the name of a type variable, the descriptor of the erasure of what it stands for. */
type Bindings = ReadonlyMap<string, string>;

/** Reads a signature (JVMS 4.7.9.1), with every type erased. */
class SignatureReader {
  private at = 0;

  constructor(private readonly text: string) {}

  get isAtEnd(): boolean {
    return this.at >= this.text.length;
  }

  takes(character: string): boolean {
    return this.text[this.at] === character && ++this.at > 0;
  }

  /** Each type parameter with its first bound. */
  parameters(outer: Bindings): Map<string, string | undefined> {
    const bounds = new Map<string, string | undefined>();
    if (!this.takes("<")) return bounds;
    while (!this.takes(">") && !this.isAtEnd) {
      const name = this.until(/:/);
      while (this.takes(":")) {
        if (this.text[this.at] === ":") continue;
        const { erasure } = this.type(outer);
        if (!bounds.has(name)) bounds.set(name, erasure);
      }
    }
    return bounds;
  }

  /** The erasure is undefined for a variable that is not bound. */
  type(bindings: Bindings): { erasure: string | undefined; args: (string | undefined)[] } {
    const first = this.text[this.at++];
    if (first === "+" || first === "-") return this.type(bindings);
    if (first === "[") {
      const { erasure } = this.type(bindings);
      return { erasure: erasure && `[${erasure}`, args: [] };
    }
    if (first === "T") return { erasure: bindings.get([this.until(/;/), this.takes(";")][0] as string), args: [] };
    if (first !== "L") return { erasure: first, args: [] };
    const names: string[] = [];
    let args: (string | undefined)[];
    do {
      names.push(this.until(/[<.;]/));
      args = [];
      if (this.takes("<")) while (!this.takes(">") && !this.isAtEnd) args.push(this.type(bindings).erasure);
    } while (this.takes("."));
    this.takes(";");
    return { erasure: `L${names.join("$")};`, args };
  }

  private until(end: RegExp): string {
    const start = this.at;
    while (!this.isAtEnd && !end.test(this.text[this.at])) this.at++;
    return this.text.slice(start, this.at);
  }
}

/**
 * The descriptors of a method's parameters and result, as javac sees it among the members of `type`. They are narrower
 * than the method's own where `type` is not generic and binds a variable of a supertype. A raw type binds none (JLS 4.8).
 */
export function memberTypeOf(type: JClass, method: JMethod): { parameters: readonly string[]; returns: string } {
  const bindings = bindingsFor(type, method.owner, new Map());
  const signature = signatureOf(method.owner, method.member);
  if (!bindings?.size || signature === undefined) return method.type;
  const reader = new SignatureReader(signature);
  const own = reader.parameters(bindings);
  const inScope = new Map(bindings);
  for (const [name, bound] of own) {
    if (bound === undefined) inScope.delete(name);
    else inScope.set(name, bound);
  }
  reader.takes("(");
  const parameters = method.type.parameters.map((erased) => reader.type(inScope).erasure ?? erased);
  return reader.takes(")") ? { parameters, returns: reader.type(inScope).erasure ?? method.type.returns } : method.type;
}

/** `bindings` are those of `type`'s own variables. Undefined if `owner` is no supertype. */
function bindingsFor(type: JClass, owner: JClass, bindings: Bindings): Bindings | undefined {
  if (type === owner) return bindings;
  const supertypes = [type.superclass ?? [], type.interfaces].flat();
  const next = supertypes.find((supertype) => supertype.isSubtypeOf(owner));
  if (next === undefined) return undefined;
  const reader = new SignatureReader(signatureOf(type, type.file) ?? "");
  if (reader.parameters(bindings).size > 0 && bindings.size === 0) return bindings;
  const inherited = new Map<string, string>();
  while (!reader.isAtEnd) {
    const { erasure, args } = reader.type(bindings);
    if (erasure !== next.descriptor) continue;
    const names = [...new SignatureReader(signatureOf(next, next.file) ?? "").parameters(new Map()).keys()];
    args.forEach((argument, index) => argument !== undefined && inherited.set(names[index], argument));
  }
  return bindingsFor(next, owner, inherited);
}

function signatureOf({ file }: JClass, holder: { attributesAt: number } | undefined): string | undefined {
  const data = file && holder && findAttribute(file.pool, holder, "Signature");
  return data && file.pool.utf8(data.u2());
}
