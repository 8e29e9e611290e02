import { findAttribute } from "../../../classfile/class-file.js";
import type { JMethod } from "../../../vm/classes/runtime-class.js";
import { unlessDamaged } from "./library.js";
import { OBJECT } from "../plans/plan.js";

/** By parameter, the descriptors of its type arguments (JVMS 4.7.9.1), so that a `List<Point>` is given points. */
export function typeArgumentsOf({ member, owner, type }: JMethod): string[][] | undefined {
  const pool = owner.file?.pool;
  const signature = unlessDamaged(() => {
    const attribute = pool && member && findAttribute(pool, member, "Signature");
    return attribute && pool.utf8(attribute.u2());
  });
  if (signature === undefined) return undefined;
  const parameters = split(signature.slice(signature.indexOf("(") + 1, signature.indexOf(")")));
  if (parameters.length !== type.parameters.length) return undefined;
  return parameters.map((parameter) => split(/<(.*)>/s.exec(parameter)?.[1] ?? "").map(erased));
}

function split(types: string): string[] {
  const parts: string[] = [];
  for (let start = 0, at = 0; at < types.length; start = ++at) {
    while (at < types.length && "[+-".includes(types[at])) at++;
    if (types[at] === "L" || types[at] === "T") {
      for (let depth = 0; at < types.length && (depth > 0 || types[at] !== ";"); at++)
        depth += +(types[at] === "<") - +(types[at] === ">");
    }
    parts.push(types.slice(start, at + 1));
  }
  return parts;
}

function erased(type: string): string {
  const bare = type.replace(/^[+-]/, "").replace(/<.*>/s, "");
  return /^(?:\[*L[^.]+;|\[+[BCDFIJSZ])$/.test(bare) ? bare : OBJECT;
}
