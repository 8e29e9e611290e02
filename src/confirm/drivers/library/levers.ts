import type { MemberRef } from "../../../classfile/constant-pool.js";
import type { JField, JMethod } from "../../../vm/classes/runtime-class.js";
import { Approach } from "./approach.js";
import type { Library } from "./library.js";
import { isQuery } from "../plans/names.js";
import { mentionsOf } from "./mentions.js";
import type { Operation } from "./operations.js";
import { difficultyOf } from "./producers.js";

const MAX_LEVEL = 3;
const FILLING =
  /^(?:add|put|offer|push|set|insert|register|append|increment|getAnd|compareAndSet|compute|merge|init|start|open)/;

const CHANGING = new RegExp(`${FILLING.source}|^(?:remove|clear|poll|pop|take|delete|retain|replace|reset)`);

/** The calls by which a client may change a field, or what it holds; the likeliest first. */
export class Levers {
  private readonly known = new Map<JField, readonly Operation[]>();

  constructor(private readonly library: Library) {}

  of(field: JField): readonly Operation[] {
    let levers = this.known.get(field);
    if (levers === undefined) this.known.set(field, (levers = this.find(field)));
    return levers;
  }

  private find(field: JField): Operation[] {
    const { library } = this;
    const approach = new Approach(library, changersOf(library, field, FILLING), MAX_LEVEL);
    const rankOf = (operation: Operation, level: number): number =>
      level + difficultyOf(operation) / 4 - (FILLING.test(operation.name) ? 2 : 0);
    return approach.entries
      .filter(({ operation }) => field.isStatic || operation.kind === "call" || operation.kind === "static")
      .sort((one, other) => rankOf(one.operation, one.level) - rankOf(other.operation, other.level))
      .map(({ operation }) => operation);
  }
}

/** The methods, but for initialisers, that write a field or make a call with such a name on the kind of object in it. */
export function changersOf(library: Library, field: JField, names = CHANGING): JMethod[] {
  const held = library.findType(field.descriptor);
  if (field.isFinal && (held === undefined || held.name === "java/lang/String")) return [];
  const isChange = (ref: MemberRef): boolean => {
    const named = names.test(ref.name) ? library.find(ref.owner) : undefined;
    return named !== undefined && held !== undefined && held.isSubtypeOf(named);
  };
  return library.accessorsOf(field).filter((method) => {
    const { writes, calls } = mentionsOf(method);
    if (method.name.startsWith("<")) return false;
    if (writes.some(({ name }) => name === field.name) || calls.some(isChange)) return true;
    return held?.component !== undefined && !isQuery(method.name);
  });
}
