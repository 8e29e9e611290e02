import { readCode } from "../../../classfile/code.js";
import type { MemberRef } from "../../../classfile/constant-pool.js";
import type { Body, Instruction } from "../../../ir/instruction.js";
import type { Note } from "../../../lint/finding.js";
import type { JClass, JMethod } from "../../../vm/classes/runtime-class.js";
import type { Step } from "../../../vm/engine/step.js";
import { signatureOf } from "../../running/stubs.js";
import type { Side } from "../../confirmation.js";
import { Approach } from "../library/approach.js";
import { isQuery } from "../plans/names.js";
import { type Library, unlessDamaged } from "../library/library.js";

/** So many instructions from a call count as half a call further away. */
const HALF_WAY = 30;
/** What the way through an exception's handler counts as, in instructions. */
const DETOUR = 30;

/** One side of a finding, with how far each instruction is from it. */
export class Goal {
  readonly approach: Approach;
  private readonly words: ReadonlySet<string>;
  private readonly distances = new Map<Body, Float64Array>();

  /** `methods` are those that hold the side. */
  constructor(
    library: Library,
    readonly type: JClass,
    readonly side: Side,
    readonly note: Note,
    readonly methods: readonly JMethod[] = methodsAt(type, side, note),
  ) {
    this.words = new Set(note.message.split(/[^\p{L}\p{N}_$]+/u));
    this.approach = new Approach(library, methods);
  }

  /** As `Approach.widen`. */
  widen(): boolean {
    this.distances.clear();
    return this.approach.widen();
  }

  /** 0 at the goal. The whole part is the number of calls that are still to be made. */
  distanceOf({ code, instruction }: Step): number {
    const level = this.approach.levels.get(code.method);
    if (level === undefined || instruction === undefined) return Infinity;
    let distances = this.distances.get(code.body);
    if (distances === undefined) {
      const targets = level === 0 ? this.meantIn(code.body) : this.callsOnward(code.body, level);
      this.distances.set(code.body, (distances = distancesTo(code.body, new Set(targets))));
    }
    const distance = distances[instruction.id];
    return distance === Infinity ? level + 1 : level + distance / (distance + HALF_WAY);
  }

  /** What the note speaks of on the side's lines, or else whatever acts there. */
  private meantIn(body: Body): Instruction[] {
    const { lines } = this.side;
    const onLine = body.instructions.filter(
      ({ op, line }) =>
        op !== "const" && op !== "phi" && op !== "caught" && (lines.length === 0 || lines.includes(line)),
    );
    const named = onLine.filter((instruction) => this.words.has(membersOf(instruction).at(0)?.name ?? ""));
    const calls = named.filter(({ op }) => op === "invoke");
    const isChange = /^(?:writes|sets|changes)\b/.test(this.note.message);
    const changing = isChange ? onLine.filter((instruction) => changes(instruction, named)) : [];
    if (named.length > 0) return changing.length > 0 ? changing : calls.length > 0 ? calls : named;
    const acting = onLine.filter(({ op }) => op === "monitorenter" || op === "invoke");
    return acting.length > 0 ? acting : onLine;
  }

  private callsOnward(body: Body, level: number): Instruction[] {
    const nearer = [...this.approach.levels].flatMap(([method, other]) => (other < level ? method : []));
    const keyOf = (owner: string, member: Pick<MemberRef, "name" | "descriptor">): string =>
      member.name === "<init>" ? owner : signatureOf(member);
    const keys = new Set(nearer.map((method) => keyOf(method.owner.name, method)));
    return body.instructions.filter((instruction) =>
      membersOf(instruction).some((ref) => keys.has(keyOf(ref.owner, ref))),
    );
  }
}

function methodsAt({ methods }: JClass, { lines }: Side, { location }: Note): JMethod[] {
  const name = /([^.\s]+)\(\)$/.exec(location.member)?.[1];
  return methods.filter((method) =>
    lines.length === 0 ? method.name === name : lines.some((line) => hasLine(method, line)),
  );
}

/** Whether the instruction stores into a field that one of `named` names, or may change the object in it. */
function changes(instruction: Instruction, named: readonly Instruction[]): boolean {
  const { op, args } = instruction;
  if (op === "putfield" || op === "putstatic") return named.includes(instruction);
  const isChange = op === "arraystore" || (op === "invoke" && !isQuery(instruction.operand.method.name));
  return isChange && named.some(({ result }) => result === args[0]);
}

function hasLine({ member, owner: { file } }: JMethod, line: number): boolean {
  const attribute = member?.code;
  const code = attribute && file && unlessDamaged(() => readCode(attribute, file.pool));
  return code !== undefined && code.lineStarts.some((each, at) => at % 2 === 1 && each === line);
}

function membersOf(instruction: Instruction): MemberRef[] {
  switch (instruction.op) {
    case "getfield":
    case "putfield":
    case "getstatic":
    case "putstatic":
      return [instruction.operand];
    case "invoke":
      return [instruction.operand.method];
    case "invokedynamic":
      return instruction.operand.arguments.flatMap(({ kind, value }) => (kind === "methodHandle" ? value.member : []));
    default:
      return [];
  }
}

/** By instruction: the fewest that are run from there to a target. */
function distancesTo({ blocks, instructions }: Body, targets: ReadonlySet<Instruction>): Float64Array {
  const distances = new Float64Array(instructions.length).fill(Infinity);
  const atStart = blocks.map(() => Infinity);
  for (let hasChanged = true; hasChanged;) {
    hasChanged = false;
    for (const block of blocks.toReversed()) {
      let distance = block.successors.reduce((least, { id }) => Math.min(least, atStart[id]), Infinity);
      for (const handler of block.handlers) distance = Math.min(distance, atStart[handler.block.id] + DETOUR);
      for (const instruction of block.instructions.toReversed())
        distances[instruction.id] = distance = targets.has(instruction) ? 0 : distance + 1;
      hasChanged ||= distance < atStart[block.id];
      atStart[block.id] = distance;
    }
  }
  return distances;
}
