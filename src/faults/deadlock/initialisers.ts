import { leadsToThrow } from "../../analysis/conditions.js";
import { readBytecode } from "../../classfile/code.js";
import type { MemberRef } from "../../classfile/constant-pool.js";
import { nextPc, Op, opcodeAt, u2At } from "../../classfile/opcodes.js";
import type { Block, Body, Instruction } from "../../ir/instruction.js";
import { JavaClass, type Method } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import type { Program, Site } from "../../program/program.js";

/** While one class is being initialised, another must be (JVMS 5.5). */
export interface Need {
  readonly from: JavaClass;
  readonly to: JavaClass;
  /** From the static initialiser to the instruction that uses the class. Empty where `to` is a supertype. */
  readonly sites: readonly Site[];
}

const MAX_CALL_DEPTH = 4;
const MAX_METHODS = 200;
const FORCES_INITIALISATION = /^(?:forName|ensure(?:Class)?Initialized)$/;

/** What the initialisation of each class needs. */
export class Initialisers {
  constructor(private readonly program: Program) {}

  /** The classes and methods that one may lead to, read from the bytecode alone. It errs towards more. */
  successorsOf(node: JavaClass | Method): (JavaClass | Method)[] {
    if (node instanceof JavaClass) return [...this.supertypesOf(node), ...node.methodsNamed("<clinit>")];
    return (node.hasCode ? this.program.attempt(node, () => this.scan(node)) : undefined) ?? [];
  }

  /** The nearest use of each class on a path that ends normally. Only the methods in `within` are entered. */
  needsOf(from: JavaClass, within: ReadonlySet<JavaClass | Method>): Need[] {
    const needs = new Map<JavaClass, Need>(this.supertypesOf(from).map((to) => [to, { from, to, sites: [] }]));
    const chains = new Map<Method, readonly Site[]>(from.methodsNamed("<clinit>").map((method) => [method, []]));
    for (const [method, chain] of chains) {
      for (const instruction of this.mainPathOf(method, method.owner === from)) {
        const to = this.triggeredBy(instruction);
        const callee = this.calleeOf(instruction);
        if (to && to !== from && !needs.has(to))
          needs.set(to, { from, to, sites: [...chain, { method, instruction }] });
        if (
          callee &&
          within.has(callee) &&
          !chains.has(callee) &&
          chain.length < MAX_CALL_DEPTH &&
          chains.size < MAX_METHODS
        )
          chains.set(callee, [...chain, { method, instruction }]);
      }
    }
    return [...needs.values()].filter(({ to }) => within.has(to));
  }

  /** The class that an instruction initialises. Of a static member, that is the one that declares it. */
  triggeredBy(instruction: Instruction): JavaClass | undefined {
    const { hierarchy, dispatch } = this.program;
    if (instruction.op === "new") return hierarchy.classNamed(instruction.operand);
    if (instruction.op === "getstatic" || instruction.op === "putstatic")
      return this.program.fieldOf(instruction)?.owner;
    const isStaticCall = instruction.op === "invoke" && instruction.operand.dispatch === "static";
    return isStaticCall ? dispatch.resolve(instruction.operand.method)?.owner : undefined;
  }

  /** The class that a call is there to initialise, as `Class.forName` and `Lookup.ensureInitialized` are. */
  forcedBy(method: Method, call: Instruction): JavaClass | undefined {
    if (call.op !== "invoke" || !FORCES_INITIALISATION.test(call.operand.method.name)) return undefined;
    const given =
      this.program.body(method)!.definitions[call.args.at(call.operand.dispatch === "static" ? 0 : 1) ?? -1];
    const name = given?.op === "const" || given?.op === "load-constant" ? given.operand.value : undefined;
    return typeof name === "string" ? this.program.hierarchy.classNamed(name.replaceAll(".", "/")) : undefined;
  }

  /** The superclass, and the interfaces that have default methods. An interface needs none. */
  readonly supertypesOf = memo((type: JavaClass): JavaClass[] => {
    const { hierarchy } = this.program;
    const hasDefaults = ({ methods }: JavaClass): boolean => methods.some((each) => !each.isStatic && each.hasCode);
    const isNeeded = (above: JavaClass): boolean =>
      above.isInterface
        ? above.methodsNamed("<clinit>").length > 0 && hasDefaults(above)
        : above.name === type.file.superName;
    return type.isInterface
      ? []
      : hierarchy.lineage(type.name).filter((above) => above !== type && above.isInput && isNeeded(above));
  });

  private calleeOf(instruction: Instruction): Method | undefined {
    if (instruction.op !== "invoke" || instruction.operand.dispatch === "interface") return undefined;
    const targets = this.program.targets(instruction);
    return targets.length === 1 ? targets[0] : undefined;
  }

  /** The class's own code may take any branch, but of other classes' only what always runs is sure to. */
  private mainPathOf(method: Method, isOwn: boolean): Instruction[] {
    const body = this.program.body(method);
    const blocks = body === undefined ? [] : isOwn ? normalBlocks(body) : unconditionalBlocks(body);
    return blocks.flatMap(({ instructions }) => instructions);
  }

  private scan(method: Method): (JavaClass | Method)[] {
    const { hierarchy } = this.program;
    const { pool } = method.owner.file;
    const code = readBytecode(method.member.code!);
    const found = new Set<JavaClass | Method | undefined>();
    const seen = new Set<number>();
    const isAtHand = ({ owner }: Pick<MemberRef, "owner">): boolean => hierarchy.isInput(owner);
    for (let pc = 0; pc < code.length; pc = nextPc(code, pc)) {
      const opcode = opcodeAt(code, pc);
      const isCall = opcode >= Op.Invokevirtual && opcode <= Op.Invokestatic;
      if (!isCall && opcode !== Op.Getstatic && opcode !== Op.Putstatic && opcode !== Op.New) continue;
      const index = u2At(code, pc + 1);
      if (seen.size === seen.add(index).size) continue;
      const ref = opcode === Op.New ? undefined : isCall ? pool.methodRef(index) : pool.fieldRef(index);
      if (!isAtHand(ref ?? { owner: pool.className(index) })) continue;
      if (ref === undefined) found.add(hierarchy.classNamed(pool.className(index)));
      else if (!isCall) found.add(hierarchy.findField(ref.owner, ref.name, ref.descriptor)?.owner);
      else {
        const callee = hierarchy.findMethod(ref.owner, ref.name, ref.descriptor);
        found.add(callee).add(callee?.isStatic ? callee.owner : undefined);
      }
    }
    return [...found].filter((node) => node !== undefined);
  }
}

function normalBlocks({ blocks }: Body): Block[] {
  const reached = new Set([blocks[0]]);
  for (const block of reached) for (const next of block.successors) if (!leadsToThrow(next)) reached.add(next);
  return [...reached].sort((a, b) => a.id - b.id);
}

/** The blocks that every normal path to a `return` passes: those that no edge jumps over, in reverse postorder. */
function unconditionalBlocks(body: Body): Block[] {
  const blocks = normalBlocks(body);
  const normal = new Set(blocks);
  let furthest = 0;
  return blocks.filter((block) => {
    const isPassed = furthest <= block.id;
    const ends = block.instructions.at(-1)?.op === "return" ? Infinity : 0;
    furthest = block.successors.reduce(
      (most, next) => (normal.has(next) ? Math.max(most, next.id) : most),
      Math.max(furthest, ends),
    );
    return isPassed;
  });
}
