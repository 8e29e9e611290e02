import type { Constant, DynamicRef, MemberRef, MethodHandle } from "../classfile/constant-pool.js";
import { type Block, type Body, type Instruction, NO_VALUE, type Value } from "./instruction.js";

/** The body as text, for tests and debugging. Control characters in names are escaped. */
export function printBody(body: Body): string {
  const parameters = body.kinds.slice(0, body.parameterCount).map((_, value) => declaration(body, value));
  const lines = [`(${parameters.join(", ")})`];
  for (const block of body.blocks) {
    lines.push(`${label(block)}:`);
    for (const instruction of block.instructions) {
      const result = instruction.result === NO_VALUE ? "" : `${declaration(body, instruction.result)} = `;
      lines.push(`  ${result}${describe(instruction)}${instruction.line > 0 ? `  ; line ${instruction.line}` : ""}`);
    }
    for (const { type, block: target } of block.handlers) lines.push(`  catch ${type ?? "any"} -> ${label(target)}`);
    if (block.successors.length > 0) lines.push(`  -> ${block.successors.map(label).join(", ")}`);
  }
  return lines.map((line) => `${line.replace(/\p{Cc}/gu, escape)}\n`).join("");
}

function escape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

function label(block: Block): string {
  return `b${block.id}`;
}

function declaration(body: Body, value: Value): string {
  const name = body.nameOf(value);
  return `${body.kinds[value]} v${value}${name === undefined ? "" : ` '${name}'`}`;
}

function describe(instruction: Instruction): string {
  const { op, block } = instruction;
  const args = instruction.args.map((arg, index) =>
    op === "phi" ? `${label(block.predecessors[index])}: v${arg}` : `v${arg}`,
  );
  return [op, operandOf(instruction), args.join(", ")].filter((part) => part !== "").join(" ");
}

function operandOf(instruction: Instruction): string {
  switch (instruction.op) {
    case "const":
    case "load-constant":
      return constant(instruction.operand);
    case "getfield":
    case "putfield":
    case "getstatic":
    case "putstatic":
      return member(instruction.operand);
    case "invoke":
      return `${instruction.operand.dispatch} ${member(instruction.operand.method)}`;
    case "invokedynamic":
      return dynamic(instruction.operand);
    case "switch":
      return `[${instruction.operand.join(", ")}]`;
    case "compare":
      return instruction.operand === 0 ? "" : `nan=${instruction.operand}`;
    default:
      return instruction.operand ?? "";
  }
}

function constant(loaded: Constant, isNested = false): string {
  switch (loaded.kind) {
    case "string":
      return JSON.stringify(loaded.value);
    case "class":
    case "methodType":
      return `${loaded.kind} ${loaded.value}`;
    case "methodHandle":
      return handle(loaded.value);
    case "dynamic":
      // Dynamic constants can share arguments, so printing them to any depth could take exponential space.
      return `dynamic ${isNested ? loaded.value.name : dynamic(loaded.value)}`;
    default:
      return Object.is(loaded.value, -0) ? "-0" : String(loaded.value);
  }
}

function member({ owner, name, descriptor }: MemberRef): string {
  return `${owner}.${name}:${descriptor}`;
}

function handle({ kind, member: target }: MethodHandle): string {
  return `${kind} ${member(target)}`;
}

function dynamic({ name, descriptor, bootstrap, arguments: args }: DynamicRef): string {
  const { owner, name: method } = bootstrap.member;
  return `${name}:${descriptor} by ${owner}.${method}[${args.map((arg) => constant(arg, true)).join(", ")}]`;
}
