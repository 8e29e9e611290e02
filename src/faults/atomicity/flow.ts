import type { Analysis } from "../../analysis/analysis.js";
import { leadsToThrow } from "../../analysis/conditions.js";
import { dominatorsOf, postDominatorsOf } from "../../ir/dominators.js";
import type { Block, Body, Instruction, Value } from "../../ir/instruction.js";
import { canReach } from "../../ir/reachability.js";
import { compact } from "../../program/compact.js";
import type { Method } from "../../program/declarations.js";
import { indexBy } from "../../program/group-by.js";
import { memo } from "../../program/memo.js";
import { type MonitorBlocks, transfer } from "./block-local.js";
import { Releases } from "./releases.js";
import { changes } from "./state.js";
import { blockOf, isProtected, type Step } from "./steps.js";

/** Where a value comes from: a step that read shared state, or a parameter. */
export interface Origin {
  readonly source: Step | Value;
  /** It has gone round a loop since, so the step may have run again. */
  readonly isCarried: boolean;
}

type Tag = readonly Origin[];

/** A value that a step read, at an instruction that uses it after the step's monitor block has ended. */
export interface StaleUse {
  readonly source: Step;
  readonly use: Instruction;
  /** What ended the block: an unlock or a wait. Absent if the step was a block of its own. */
  readonly release: Instruction | undefined;
}

const MAX_ORIGINS = 24;
const MAX_CONTROLLERS = 24;
export const MAX_SUMMARY_STEPS = 32;
const NO_TAG: Tag = [];

/** Drives block-local atomicity over a method's SSA, and adds control dependence and flow through the heap. */
export class ValueFlow {
  private readonly tags: (Tag | undefined)[];
  private readonly releases: Releases;
  private readonly stepsAt: ReadonlyMap<Instruction, readonly Step[]>;
  private readonly origins = memo((source: Step | Value): readonly Origin[] =>
    [false, true].map((isCarried) => ({ source, isCarried })),
  );

  constructor(
    analysis: Analysis,
    readonly method: Method,
    readonly body: Body,
    readonly steps: readonly Step[],
  ) {
    this.releases = new Releases(analysis, method, body);
    this.stepsAt = indexBy(steps, ({ instruction }) => instruction);
    this.tags = body.kinds.map((_, value) =>
      value < body.parameterCount && (value > 0 || method.isStatic) ? [this.origins(value)[0]] : undefined,
    );
    const blocks: MonitorBlocks<Tag> = {
      tagOf: (value) => this.tags[value],
      readBy: (instruction) => this.readBy(instruction),
      staleAt: () => undefined,
      merge,
      onStaleUse: () => undefined,
    };
    for (let isChanged = steps.length > 0; isChanged;) {
      isChanged = false;
      for (const instruction of body.instructions) {
        // A constructor's arguments end up in its receiver.
        const isConstructor =
          instruction.op === "invoke" && instruction.operand.method.name === "<init>" && instruction.args[0] !== 0;
        const result = isConstructor ? instruction.args[0] : instruction.result;
        const tag = result < 0 ? undefined : transfer(instruction, blocks);
        const merged = tag && merge(this.tags[result] ?? NO_TAG, tag);
        if (merged === undefined || merged.length === (this.tags[result]?.length ?? 0)) continue;
        this.tags[result] = merged;
        isChanged = true;
      }
    }
  }

  /** The first use of each value outside its monitor block. */
  findStaleUses(): StaleUse[] {
    const uses = new Map<unknown, StaleUse>();
    const blocks: MonitorBlocks<Tag> = {
      tagOf: (value) => this.tags[value],
      readBy: () => undefined,
      staleAt: (instruction, tag) => nonEmpty(tag.filter((origin) => this.stale(origin, instruction) !== undefined)),
      merge,
      onStaleUse: (instruction, tag) => {
        for (const use of tag.map((origin) => this.stale(origin, instruction)!))
          if (!uses.has(use.source.instruction)) uses.set(use.source.instruction, use);
      },
    };
    for (const instruction of this.body.instructions) transfer(instruction, blocks);
    return [...uses.values()];
  }

  originsOf(values: readonly Value[]): Tag {
    return values.reduce((tag, value) => merge(tag, this.tags[value] ?? NO_TAG), NO_TAG);
  }

  sourcesOf(values: readonly Value[]): Step[] {
    return this.originsOf(values).flatMap(({ source }) => (typeof source === "number" ? [] : source));
  }

  /** The branches that decide whether a block runs, the nearest first. */
  readonly testsOf = memo((block: Block): readonly Instruction[] => {
    if (block.id === 0) return [];
    const postDominators = postDominatorsOf(this.body);
    const controllers = new Set(postDominators.controllers(block));
    for (const controller of controllers)
      if (controllers.size < MAX_CONTROLLERS)
        for (const outer of postDominators.controllers(controller)) controllers.add(outer);
    const ends = Array.from(controllers, ({ instructions }) => instructions.at(-1)!);
    return compact(ends.filter((test) => test?.op === "if" || test?.op === "switch"));
  });

  stale({ source, isCarried }: Origin, use: Instruction): StaleUse | undefined {
    if (typeof source === "number" || !isProtected(source) || (source.instruction === use && !isCarried))
      return undefined;
    if (source.hold === undefined) return { source, use, release: undefined };
    if (this.releases.endsOf(source.lock!).size === 0) return undefined;
    const release = this.releases.after(this.origins(source)[Number(isCarried)]).get(use);
    return release && { source, use, release };
  }

  /** The tests in the step's own monitor block that let it give up quietly, each with the steps whose values it tests. */
  validationsOf(step: Step): { test: Instruction; fresh: Step[] }[] {
    return [...new Set([...this.testsOf(step.instruction.block), ...this.testsBefore(step.instruction.block)])].flatMap(
      (test) => {
        if (step.hold === undefined || test.block.successors.some(leadsToThrow)) return [];
        const fresh = this.originsOf(test.args).flatMap((origin) => {
          const { source } = origin;
          return typeof source !== "number" &&
            source.hold === step.hold &&
            this.stale(origin, step.instruction) === undefined
            ? source
            : [];
        });
        return fresh.length > 0 ? { test, fresh } : [];
      },
    );
  }

  /** It writes a value that is made from the old one, in one monitor block. */
  isUpdate(step: Step): boolean {
    const isOld = (source: Step): boolean =>
      source.place === step.place &&
      source.operation.part === "field" &&
      source.hold === step.hold &&
      source.isSelfContained === step.isSelfContained;
    return (
      step.isUpdate ||
      (changes(step.operation) && step.operation.shield === "guard" && this.sourcesOf(step.inputs).some(isOld))
    );
  }

  /** The steps of the monitor block that a step is in. */
  blockAround(step: Step): readonly Step[] {
    return this.byBlock().get(blockOf(step))!;
  }

  /** Those of them that no wait separates from it. */
  stepsWith(source: Step): readonly Step[] {
    const [origin] = this.origins(source);
    return this.blockAround(source).filter(
      ({ instruction }) => instruction.id <= source.instruction.id || this.stale(origin, instruction) === undefined,
    );
  }

  readonly byBlock = memo<void, ReadonlyMap<Instruction | Method, readonly Step[]>>(() => indexBy(this.steps, blockOf));

  /** A test whose other branch goes round a loop decides nothing in the end, and still has to be passed. */
  private testsBefore(start: Block): Instruction[] {
    const dominators = dominatorsOf(this.body);
    const tests: Instruction[] = [];
    for (
      let block: Block | undefined = start;
      block && tests.length < MAX_CONTROLLERS;
      block = dominators.immediate(block)
    ) {
      const test = block.predecessors.length === 1 ? block.predecessors[0].instructions.at(-1) : undefined;
      if (test?.op === "if") tests.push(test);
    }
    return tests;
  }

  private readBy(instruction: Instruction): Tag | undefined {
    if (instruction.op === "phi") return this.throughPhi(instruction);
    const reads = this.stepsAt.get(instruction)?.filter(({ feedsResult }) => feedsResult);
    if (reads === undefined) return undefined;
    const stored = reads.flatMap(
      (read) =>
        this.writesTo()
          .get(read.place)
          ?.filter((write) => canReach(write.instruction, instruction)) ?? [],
    );
    return merge(
      reads.map((read) => this.origins(read)[0]),
      this.originsOf(stored.flatMap(({ inputs }) => inputs)),
    );
  }

  private readonly writesTo = memo<void, ReadonlyMap<Step["place"], readonly Step[]>>(() =>
    indexBy(
      this.steps
        .filter(({ operation }) => operation.part === "field" && changes(operation))
        .slice(0, MAX_SUMMARY_STEPS),
      ({ place }) => place,
    ),
  );

  /** Marks what comes round a loop, and takes a choice among constants, as in `a > b`, from the test that makes it. */
  private throughPhi({ args, block }: Instruction): Tag | undefined {
    const carried = args.filter((_, index) => block.predecessors[index].id >= block.id);
    if (carried.length > 0) return this.originsOf(carried).map(({ source }) => this.origins(source)[1]);
    if (!args.some((arg) => this.body.definitions[arg]?.op === "const") || this.body.kinds[args[0]] === "ref")
      return undefined;
    const above = dominatorsOf(this.body).immediate(block)!;
    const tests = [above.instructions.at(-1), ...block.predecessors.flatMap((from) => this.testsOf(from))].filter(
      (test) => test?.op === "if" && test.block.id >= above.id,
    );
    return nonEmpty(this.originsOf(tests.flatMap((test) => test!.args)));
  }
}

function merge(a: Tag, b: Tag): Tag {
  if (a === b || b.length === 0) return a;
  if (a.length === 0 && b.length <= MAX_ORIGINS) return b;
  const added = a.length >= MAX_ORIGINS ? NO_TAG : b.filter((origin) => !a.includes(origin));
  return added.length === 0 ? a : [...a, ...added].slice(0, MAX_ORIGINS);
}

function nonEmpty(tag: Tag): Tag | undefined {
  return tag.length > 0 ? tag : undefined;
}
