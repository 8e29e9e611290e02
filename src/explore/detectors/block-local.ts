import { type MonitorBlocks, transfer } from "../../faults/atomicity/block-local.js";
import { type Instruction, NO_VALUE } from "../../ir/instruction.js";
import type { JMethod } from "../../vm/classes/runtime-class.js";
import type { Step } from "../../vm/engine/step.js";
import { Shadows } from "../../vm/heap/shadows.js";
import type { JValue, Stamped } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import { codePointOf } from "../execution/code-points.js";
import type { Detector } from "../detector.js";
import { FrameTags } from "../prediction/frame-tags.js";
import { History } from "../prediction/history.js";
import { haveGate, type Hold, isSameLock } from "../prediction/holds.js";
import { fitsBetween } from "../prediction/moments.js";
import { capitalised, codeOf, lockOf, remark, variableOf, whereIs } from "../prediction/phrases.js";
import { Predictor, type VariableUse } from "../prediction/predictor.js";
import { recordsOf } from "../prediction/records.js";
import type { Observation } from "../results.js";
import { isOwnClass } from "../scope.js";
import { subjectOf } from "./blame.js";

const [BLOCK_LOCAL, STALE_VALUE] = ["block-local-atomicity", "stale-value"];
const MAX_READS_OF_VALUE = 16;
const MAX_OPEN_READS = 64;
const STORES: readonly Instruction["op"][] = ["putfield", "putstatic", "arraystore"];

/** A read of a variable in a monitor block. */
interface Read extends Stamped {
  readonly use: VariableUse;
  readonly hold: Hold;
  readonly history: History<VariableUse>;
  /** The block went on to write the variable, and so took the value for itself. */
  isReplaced: boolean;
  firstStaleUse: Step | undefined;
}

/** The reads that a value comes from. */
type Tag = readonly Read[];

interface Flow extends Stamped {
  /** Those whose blocks have not ended. */
  open: readonly Read[];
  /** What the instruction that is under way has read or been given back. */
  gained: Tag | undefined;
  passed: { readonly name: string; readonly tags: readonly (Tag | undefined)[] } | undefined;
  /** The stale arguments of the call that is under way. The JDK may store them. */
  given: Tag | undefined;
}

export const blockLocal: Detector = (context) => new BlockLocal(context);

/** Where a stale value is written back, that it was used on the way there is the same fault. */
export function withoutLesserUses<Each extends Observation>(observations: readonly Each[]): Each[] {
  const stale = new Set(observations.filter(({ rule }) => rule === STALE_VALUE).map(({ subject }) => subject));
  return observations.filter(({ rule, subject }) => rule !== BLOCK_LOCAL || !stale.has(subject));
}

/** Drives the static rule's transfer function over the instructions as they run (Artho, section 6.4.2). */
class BlockLocal extends Predictor {
  private readonly variables = new Shadows(this.vm, () => new History<VariableUse>());
  private readonly flowOf = recordsOf<JThread, Flow>(() => ({
    epoch: 0,
    open: [],
    gained: undefined,
    passed: undefined,
    given: undefined,
  }));

  watchesInstructionsOf({ owner }: JMethod): boolean {
    return isOwnClass(owner);
  }

  execute(step: Step, registers: JValue[], thread: JThread): void {
    const flow = this.vm.journal.touch(this.flowOf(thread));
    const frame = new FrameTags<Tag>(step.code, registers);
    const { previous } = frame;
    const { gained, passed } = flow;
    flow.gained = flow.passed = flow.given = undefined;
    if (previous === undefined) {
      if (passed?.name === step.code.method.name && passed.tags.length === step.code.body.parameterCount)
        passed.tags.forEach((tag, value) => frame.setTag(value, tag));
    } else if (gained !== undefined && previous.instruction && previous.instruction.result !== NO_VALUE) {
      // What an instruction reads is known only now that it is done. Its arguments have been checked.
      const blocks = { ...this.blocksAt(previous, frame, thread), readBy: () => gained, staleAt: () => undefined };
      frame.setTag(previous.instruction.result, transfer(previous.instruction, blocks));
    }
    frame.advanceTo(step);
    const { instruction } = step;
    if (instruction === undefined) return;
    const tag = transfer(instruction, this.blocksAt(step, frame, thread));
    if (instruction.result !== NO_VALUE) frame.setTag(instruction.result, tag);
    if (instruction.op === "return") flow.gained = tag;
    else if (instruction.op === "invoke" && tag !== undefined)
      flow.passed = { name: instruction.operand.method.name, tags: instruction.args.map((arg) => frame.tagOf(arg)) };
  }

  protected override onAccess(use: VariableUse, slot: number): void {
    const { journal } = this.vm;
    const hold = use.holds.at(-1);
    const history = this.variables.at(use.access.target, slot);
    const flow = journal.touch(this.flowOf(use.thread));
    if (use.isWrite) {
      history.add(use, journal);
      for (const read of flow.open) if (read.history === history) journal.touch(read).isReplaced = true;
      if (!use.side.isDirect) for (const read of flow.given ?? []) this.suspect(read, use.site, use.thread, true);
    } else if (hold !== undefined && use.isPlain) {
      const read = { epoch: journal.epoch, use, hold, history, isReplaced: false, firstStaleUse: undefined };
      flow.open = [...flow.open.slice(1 - MAX_OPEN_READS), read];
      flow.gained = merge(flow.gained ?? [], [read]);
    }
  }

  protected override onRelease(hold: Hold, { thread }: Pick<VariableUse, "thread">): void {
    const flow = this.vm.journal.touch(this.flowOf(thread));
    flow.open = flow.open.filter((read) => read.hold !== hold);
  }

  private blocksAt(step: Step, frame: FrameTags<Tag>, thread: JThread): MonitorBlocks<Tag> {
    return {
      tagOf: (value) => frame.tagOf(value),
      readBy: () => undefined,
      staleAt: (_, tag) => {
        const holds = this.holdsOf(thread);
        const isHandedOver = (hold: Hold): boolean => tag.some((read) => read.hold === hold && read.isReplaced);
        const stale = tag.filter(({ hold }) => !holds.includes(hold) && !isHandedOver(hold));
        return stale.length > 0 ? stale : undefined;
      },
      merge,
      onStaleUse: ({ op }, stale) => {
        const flow = this.flowOf(thread);
        if (op === "invoke") flow.given = merge(flow.given ?? [], stale);
        for (const read of step.code.method.synthetic ? [] : stale)
          this.suspect(read, step, thread, STORES.includes(op));
      },
    };
  }

  /** A value is stale only if another thread can write its variable after the read and before the use. */
  private suspect(read: Read, site: Step, thread: JThread, isStore: boolean): void {
    const { journal } = this.vm;
    const now = this.momentAt(site, thread);
    const later = now.holds.find((hold) => isSameLock(hold, read.hold));
    const isRevalidated = this.flowOf(thread).open.some(
      ({ history, use }) => history === read.history && use.side.isDirect,
    );
    const rule = isStore && later !== undefined && !isRevalidated ? STALE_VALUE : BLOCK_LOCAL;
    if (rule === BLOCK_LOCAL && read.firstStaleUse !== undefined) return;
    const { method } = (journal.touch(read).firstStaleUse ??= site).code;
    const subject = `${variableOf(read.use)} in ${subjectOf(method)}`;
    if (!this.context.isNew(rule, subject)) return;
    const gates = read.use.holds.filter((hold) => now.holds.includes(hold));
    read.history.when(
      (write) => fitsBetween(read.use, write, now) && !haveGate(gates, write.holds),
      (write) => this.report({ rule, subject }, method, read, site, write),
      journal,
    );
  }

  private report(
    key: Pick<Observation, "rule" | "subject">,
    method: JMethod,
    { use, hold }: Read,
    site: Step,
    write: VariableUse,
  ): void {
    const [variable, lock] = [variableOf(use), lockOf(hold)];
    const start = `${capitalised(codeOf(method))} reads ${variable} under ${lock}`;
    const intruder = `another thread can change it in ${whereIs(write.site)}`;
    const isStored = key.rule === STALE_VALUE;
    this.context.report({
      ...key,
      message: isStored
        ? `${start}, lets the lock go, and then stores what depends on the value under a second hold. In between, ${intruder}.`
        : `${start}, and uses the value after it has let the lock go, when ${intruder}.`,
      fix: isStored
        ? `Hold ${lock} from the read to the use, or check the value again under the second hold.`
        : `Use the value while ${lock} is held.`,
      at: codePointOf(site),
      label: isStored
        ? `stores a stale value of ${variable}`
        : `uses the value of ${variable} after its block has ended`,
      related: [remark(write.site, `writes ${variable}`), remark(use.site, `reads ${variable} under ${lock}`)],
    });
  }
}

function merge(a: Tag, b: Tag): Tag {
  const added = b.filter((read) => !a.includes(read));
  return added.length === 0 ? a : [...a, ...added].slice(-MAX_READS_OF_VALUE);
}
