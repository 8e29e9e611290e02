import { readBytecode } from "../classfile/code.js";
import type { MemberRef } from "../classfile/constant-pool.js";
import { nextPc, Op, opcodeAt, u2At } from "../classfile/opcodes.js";
import type { Field, Method } from "./declarations.js";
import { lambdaTarget } from "./dispatch.js";
import type { Hierarchy } from "./hierarchy.js";
import { memo } from "./memo.js";

/** The methods that name another, by a call or by a lambda or method reference, and how each names it. */
export interface Mentions {
  readonly by: readonly Method[];
  readonly refs: readonly MemberRef[];
}

const NONE: readonly never[] = [];
const NO_MENTIONS: Mentions = { by: NONE, refs: NONE };

/**
 * Who uses which field and method, from one pass over the inputs' bytecode. Analyses start here, so that SSA is built
 * only for the few methods that matter. What an accessor does is also credited to its callers.
 */
export class Usage {
  readonly withMonitorBlocks = new Set<Method>();
  private readonly readers = new Map<Field, Method[]>();
  private readonly writers = new Map<Field, Method[]>();
  /** By name alone, so that the pass decodes no owner or descriptor; a number is an index into the constant pool. */
  private readonly calls = new Map<string, { by: Method[]; refs: (number | MemberRef)[]; isDecoded: boolean }>();
  private readonly constructions = new Map<string, Method[]>();

  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly attempt: <T>(method: Method, read: () => T) => T | undefined,
  ) {
    for (const type of hierarchy.inputs) {
      const fields = new Array<Field | null | undefined>(type.file.pool.size);
      for (const method of type.methods) if (method.hasCode) attempt(method, () => this.scan(method, fields));
    }
  }

  get calledNames(): Iterable<string> {
    return this.calls.keys();
  }

  readersOf(field: Field): readonly Method[] {
    return this.throughAccessors(this.readers.get(field) ?? NONE);
  }

  writersOf(field: Field): readonly Method[] {
    return this.throughAccessors(this.writers.get(field) ?? NONE);
  }

  usersOf(field: Field): readonly Method[] {
    return [...new Set([...this.writersOf(field), ...this.readersOf(field)])];
  }

  /** The methods that create instances of exactly this class. */
  creatorsOf(type: string): readonly Method[] {
    return this.constructions.get(type) ?? NONE;
  }

  /** The methods that mention a method of this name which `accepts`. */
  mentioning(name: string, accepts: (ref: MemberRef) => boolean): readonly Method[] {
    const { by, refs } = this.mentions(name);
    return this.throughAccessors([...new Set(by.filter((_, index) => accepts(refs[index])))]);
  }

  mentions(name: string): Mentions {
    const calls = this.calls.get(name);
    if (calls === undefined) return NO_MENTIONS;
    if (!calls.isDecoded) {
      const refs = calls.refs.map((ref, index) => {
        const by = calls.by[index];
        return typeof ref === "number" ? this.attempt(by, () => by.owner.file.pool.methodRef(ref)) : ref;
      });
      calls.by = calls.by.filter((_, index) => refs[index] !== undefined);
      calls.refs = refs.filter((ref) => ref !== undefined);
      calls.isDecoded = true;
    }
    return calls as Mentions;
  }

  private throughAccessors(methods: readonly Method[]): readonly Method[] {
    if (!methods.some((method) => method.isAccessor)) return methods;
    const found = new Set(methods);
    for (const method of found) {
      if (!method.isAccessor) continue;
      for (const caller of this.callersByOwner(method.name).get(method.owner.name) ?? NONE) found.add(caller);
    }
    return [...found].filter((method) => !method.isAccessor);
  }

  /** Each class numbers its accessors from zero, so very many have one name. */
  private readonly callersByOwner = memo((name: string): ReadonlyMap<string, readonly Method[]> => {
    const { by, refs } = this.mentions(name);
    const callers = new Map<string, Method[]>();
    refs.forEach(({ owner }, index) => addOnce(callers, owner, by[index]));
    return callers;
  });

  private scan(method: Method, fields: (Field | null | undefined)[]): void {
    const { pool } = method.owner.file;
    const code = readBytecode(method.member.code!);
    for (let pc = 0, next: number; pc < code.length; pc = next) {
      next = nextPc(code, pc);
      const opcode = opcodeAt(code, pc);
      if (opcode === Op.Monitorenter) this.withMonitorBlocks.add(method);
      if (opcode < Op.Getstatic || opcode > Op.New) continue;
      const index = u2At(code, pc + 1);
      if (opcode <= Op.Putfield) {
        let field = fields[index];
        if (field === undefined) {
          const { owner, name, descriptor } = pool.fieldRef(index);
          field = fields[index] = this.hierarchy.findField(owner, name, descriptor) ?? null;
        }
        const isRead = opcode === Op.Getstatic || opcode === Op.Getfield;
        if (field) addOnce(isRead ? this.readers : this.writers, field, method);
      } else if (opcode <= Op.Invokeinterface) {
        this.addCall(method, pool.methodName(index), index);
      } else if (opcode === Op.Invokedynamic) {
        const target = lambdaTarget(pool.callSite(index))?.method;
        if (target) this.addCall(method, target.name, target);
      } else addOnce(this.constructions, pool.className(index), method);
    }
  }

  private addCall(by: Method, name: string, ref: number | MemberRef): void {
    const calls = this.calls.get(name);
    if (calls === undefined) this.calls.set(name, { by: [by], refs: [ref], isDecoded: false });
    else if (calls.by.at(-1) !== by || calls.refs.at(-1) !== ref) {
      calls.by.push(by);
      calls.refs.push(ref);
    }
  }
}

function addOnce<Key>(index: Map<Key, Method[]>, key: Key, method: Method): void {
  const methods = index.get(key);
  if (methods === undefined) index.set(key, [method]);
  else if (methods[methods.length - 1] !== method) methods.push(method);
}
