import type { Block, Instruction } from "../../ir/instruction.js";
import type { Entry } from "../classes/runtime-class.js";
import type { Code } from "../engine/code.js";
import { Signal } from "../engine/cpu.js";
import { canStore } from "../engine/failures.js";
import { interpret } from "../engine/interpreter.js";
import { COMPARISONS, OPERATOR_SCOPE } from "../engine/operators.js";
import { type CompiledLoop, type Edge, Op, type Step } from "../engine/step.js";
import { generate } from "../heap/shapes.js";
import type { JValue } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { emitOperation } from "./operations.js";
import { continues, type Region, structure } from "./regions.js";
import { type Exit, Unit } from "./unit.js";

/** V8 would not optimise a larger method, and its parser recurses on the nesting of blocks. */
const MAX_INSTRUCTIONS = 4000;
const MAX_BLOCKS = 1000;
/** A frame with more variables counts as several against the length of JavaScript's stack. */
const VARIABLES_PER_FRAME = 100;

/** V8 shares type feedback between functions with the same text, so each gets a number. */
let compiled = 0;

export function isCompilable({ body, showsInstructions }: Code): boolean {
  return !showsInstructions && body.instructions.length <= MAX_INSTRUCTIONS && body.blocks.length <= MAX_BLOCKS;
}

/**
 * Compiles the paths of a method on which nothing unusual happens. For all else (an exception, a thread switch, a
 * step that is not linked yet) the code hands its live values to the interpreter, so it needs no way back in.
 */
export function compileMethod(vm: Vm, code: Code): Entry {
  const unit = new Unit(code, false);
  const { entry, method, body } = code;
  const parameters = Array.from({ length: body.parameterCount }, (_, value) => `v${value}`);
  if (!method.isStatic) unit.nonNull.push(0);
  unit.add(`if(depth>cpu.depthLimit||cpu.fuel<=0&&!dispatcher.refuel())${unit.exit(entry)}cpu.fuel--;`);
  if (code.showsCalls) unit.add(`probe.enter(${unit.constant(method)},[${parameters.join()}]);`);
  if (code.lock !== undefined) emitOperation(unit, entry.next);
  new Flow(unit, body.blocks[0]).emit();
  for (let value = 0; value < body.parameterCount; value++) unit.variables.delete(value);
  return finish(vm, unit, [...parameters, "depth"], "");
}

export function compileLoop(vm: Vm, head: Step): CompiledLoop {
  const unit = new Unit(head.code, true);
  const loads = head.code.liveAt(head, false).map((value) => `${unit.value(value)}=registers[${value}];`);
  new Flow(unit, head.block).emit();
  return finish(vm, unit, ["registers", "depth"], loads.join(""));
}

function finish<Compiled>(vm: Vm, unit: Unit, parameters: readonly string[], prologue: string): Compiled {
  const { cpu, dispatcher, heap, initialiser, journal, linker, monitors, probe, strings } = vm;
  const scope = {
    ...OPERATOR_SCOPE,
    ...exitsFor(vm),
    canStore,
    cpu,
    dispatcher,
    heap,
    initialiser,
    journal,
    linker,
    monitors,
    probe,
    strings,
  };
  const variables = unit.variables.size === 0 ? "" : `var ${[...unit.variables].map((value) => `v${value}`).join()};`;
  const extraFrames = Math.floor(unit.variables.size / VARIABLES_PER_FRAME);
  const weight = extraFrames > 0 ? `cpu.depthLimit-=${extraFrames};` : "";
  const constants = [...unit.constants.values()].map((name, index) => `,${name}=constants[${index}]`).join("");
  // V8 embeds what an enclosing `const` holds.
  const text = `const {${Object.keys(scope).join()}}=scope${constants};
    return (function compiled${compiled++}(${parameters.join()}){${variables}${weight}${prologue}${unit.text}})`;
  return generate<(scope: object, constants: unknown[]) => Compiled>(["scope", "constants"], text)(scope, [
    ...unit.constants.keys(),
  ]);
}

function exitsFor(vm: Vm): object {
  const { cpu } = vm;
  const handOver = ({ step, live, isTrap }: Exit, registers: JValue[], values: JValue[]): JValue[] => {
    if (isTrap) vm.engine.onTrap(step.code);
    for (let index = 0; index < live.length; index++) registers[live[index]] = values[index];
    return registers;
  };
  return {
    exitMethod(exit: Exit, depth: number, values: JValue[]): JValue {
      const { code, block } = exit.step;
      if (cpu.signal === Signal.Thrown && block.handlers.length === 0 && code.lock === undefined && !code.showsCalls)
        return undefined;
      return interpret(vm, exit.step, handOver(exit, code.blank.slice(), values), depth, exit.isCalling);
    },
    exitLoop(exit: Exit, registers: JValue[], values: JValue[]): void {
      handOver(exit, registers, values);
      cpu.loopExit = exit.step;
      cpu.loopExitCalled = exit.isCalling;
    },
  };
}

/** Writes the blocks as nested labelled statements. */
class Flow {
  private readonly regions: Map<Block, Region>;

  constructor(
    private readonly unit: Unit,
    private readonly start: Block,
  ) {
    this.regions = structure(start, unit.code.body.blocks, (block) => this.lastStepOf(block).edges.map(({ to }) => to));
  }

  emit(): void {
    this.emitRegion(this.regions.get(this.start) as Region);
  }

  /** The step with which compiled code leaves the block, one way or another. */
  private lastStepOf(block: Block): Step {
    let step = this.unit.code.startOf(block);
    while (step.next !== step && !isLeftToInterpreter(step)) step = step.next;
    return step;
  }

  private emitRegion(region: Region): void {
    const { unit } = this;
    const isHead = region.backEntries.length > 0;
    const outside = unit.nonNull.length;
    this.open(region.afterLoop);
    if (isHead) unit.add(`loop${region.block.id}:for(;;){`);
    this.open(region.followers);
    const last = this.emitSteps(region.block);
    const known = unit.nonNull.length;
    const follow = (follower: Region): void => {
      unit.add("}");
      unit.nonNull.length = known;
      this.emitRegion(follower);
    };
    this.emitEnding(region, last);
    region.followers.forEach(follow);
    if (isHead) unit.add("}");
    region.afterLoop.forEach(follow);
    unit.nonNull.length = outside;
  }

  private open(regions: readonly Region[]): void {
    for (const { block } of regions.toReversed()) this.unit.add(`to${block.id}:{`);
  }

  private emitSteps(block: Block): Step {
    const { unit } = this;
    const last = this.lastStepOf(block);
    for (let step = unit.code.startOf(block); step !== last; step = step.next) {
      if (step.op !== Op.Loop) emitOperation(unit, step);
      else unit.add(`if(cpu.fuel<=0&&!dispatcher.refuel())${unit.exit(step)}cpu.fuel--;`);
    }
    return last;
  }

  private emitEnding(region: Region, step: Step): void {
    const { unit } = this;
    const { code } = unit;
    const { edges } = step;
    const instruction = step.instruction as Instruction;
    if (isLeftToInterpreter(step)) unit.add(unit.exit(step, step.op === Op.Unlinked ? "trap" : "retry"));
    else if (step.op === Op.Jump) this.emitEdge(region, edges[0]);
    else if (instruction.op === "if") {
      unit.add(`if(${unit.value(step.a)}${COMPARISONS[instruction.operand]}${unit.value(step.b)}){`);
      this.emitEdge(region, edges[0]);
      unit.add("}");
      this.emitEdge(region, edges[1]);
    } else if (instruction.op === "switch") {
      unit.add(`switch(${unit.value(step.a)}){`);
      edges.forEach((edge, index) => {
        unit.add(index < instruction.operand.length ? `case ${instruction.operand[index]}:` : "default:");
        if (edges.at(index + 1)?.to !== edge.to) this.emitEdge(region, edge);
      });
      unit.add("}");
    } else {
      const result = step.a === code.scratch ? "undefined" : unit.value(step.a);
      if (code.showsCalls) unit.add(`probe.leave(${unit.constant(code.method)},${result});`);
      unit.add(`return ${result};`);
    }
  }

  private emitEdge(from: Region, { to, sources, targets }: Edge): void {
    const { unit } = this;
    const copies = targets.flatMap((target, index) =>
      target === sources[index] ? [] : [[unit.value(target), unit.value(sources[index])]],
    );
    if (sources.some((source, index) => source !== targets[index] && targets.includes(source))) {
      unit.add(`{${copies.map(([, source], index) => `const t${index}=${source};`).join("")}`);
      unit.add(`${copies.map(([target], index) => `${target}=t${index};`).join("")}}`);
    } else unit.add(copies.map(([target, source]) => `${target}=${source};`).join(""));
    const region = this.regions.get(to);
    if (to.id > from.block.id && region !== undefined) {
      if (region.isLabelled) unit.add(`break to${to.id};`);
      else this.emitRegion(region);
    } else unit.add(region && continues(from, region) ? `continue loop${to.id};` : unit.exit(unit.code.startOf(to)));
  }
}

function isLeftToInterpreter({ op, instruction }: Step): boolean {
  return op === Op.Unlinked || op === Op.Throw || (op === Op.NewArray && instruction?.args.length !== 1);
}
