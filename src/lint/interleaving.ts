import { javaTypeOf } from "../classfile/descriptor.js";
import type { StaleUse } from "../faults/atomicity/flow.js";
import { nameOf, type Operation } from "../faults/atomicity/state.js";
import type { Step } from "../faults/atomicity/steps.js";
import type { Window } from "../faults/atomicity/windows.js";
import type { Analysis } from "../analysis/analysis.js";
import { chainOf, startOf } from "../analysis/contexts.js";
import type { Program, Site } from "../program/program.js";
import type { Remark, Story, Thread } from "./story.js";

/** Two steps of one thread, with another thread's operation between them. */
interface Interleaved extends Window, Pick<StaleUse, "release"> {
  readonly source: Step;
  readonly sink: Step;
  readonly entry?: readonly Site[];
}

/** Tells an atomicity violation in order: read here, released here, another thread runs this, used here. */
export class Interleaving {
  private readonly program: Program;

  constructor(
    private readonly analysis: Analysis,
    private readonly story: Story,
  ) {
    this.program = analysis.program;
  }

  /** `balance`, or `other.balance`. */
  place({ place, method, operation }: Step): string {
    const name = this.story.path(place, method).replace(/^[\w.]+\.this\./, "");
    return name.includes(" ")
      ? operation.field
        ? this.program.names.field(operation.field)
        : `a shared ${this.program.names.type(ownerOf(operation))}`
      : name;
  }

  lock(step: Step): string {
    if (step.lock === undefined) return "";
    const held = this.analysis.locksets
      .mayHold(step)
      .find((lock) => this.analysis.identity.match(step.method, step.lock!, lock) !== "distinct");
    return this.story.guard(
      { text: "", locks: [step.lock.path.root.kind === "foreign" ? (held ?? step.lock) : step.lock] },
      step,
      undefined,
    );
  }

  /** `reads balance`, `calls words.get()` or `writes count through size()`. */
  action(step: Step): string {
    const { operation, instruction } = step;
    const callee =
      instruction !== operation.instruction && instruction.op === "invoke"
        ? this.program.targets(instruction).at(0)
        : undefined;
    if (callee === undefined) return this.did(operation, this.place(step));
    const verb = this.story.verb({
      isWrite: operation.effect !== "reads",
      part: operation.shield === "atomic" ? "field" : operation.part,
    });
    return `${verb} ${this.place(step)} through ${this.program.names.method(callee).replace(/^.*\./, "")}`;
  }

  /** What an instruction does, for one that is no step on known state. */
  step({ method, instruction }: Site): string {
    const { program } = this;
    const field = program.fieldOf(instruction);
    if (field) return `${instruction.op.startsWith("put") ? "writes" : "reads"} ${field.name}`;
    const lock = (): string =>
      this.story.guard(
        {
          text: "",
          locks: [this.analysis.identity.lock(this.analysis.aliases.pathOf(method, instruction.args[0]), "monitor")],
        },
        { method, instruction },
        undefined,
      );
    if (instruction.op === "monitorenter" || instruction.op === "monitorexit")
      return `${instruction.op === "monitorenter" ? "takes" : "releases"} ${lock()}`;
    if (instruction.op === "invoke") {
      const ref = instruction.operand.method;
      if (program.models.releasesWhileWaiting(ref)) return "waits, which lets the lock go and takes it again";
      return `calls ${ref.name === "<init>" ? "new " : ""}${program.names.type(ref.owner)}${ref.name === "<init>" ? "" : `.${ref.name.replace(/\$.*/, "")}`}()`;
    }
    return instruction.op === "invokedynamic" && program.targets(instruction).length > 0
      ? "runs a lambda"
      : `uses an array of ${program.names.type(method.owner.name)}`;
  }

  /** The method that another thread runs, and what it does there. */
  intruder({ intruder: { operation, context }, sink }: Interleaved): string {
    if (operation === sink.operation && startOf(context).method === sink.method)
      return "another thread can do the same";
    const name = operation.field?.name ?? "it";
    const first = this.story.code(
      chainOf(context).find(({ method }) => !method.isSynthetic || method.isLambdaBody)?.method ?? operation.method,
    );
    const isDirect = first === this.story.code(operation.method);
    return `another thread can run ${isDirect ? this.story.where(operation) : first}, which ${this.did(operation, name)}${isDirect ? "" : ` in ${this.story.where(operation)}`}`;
  }

  /** The finding's location and all that goes with it. `verb` says what the sink does with the value. */
  tell(interleaved: Interleaved, use: string): { primary: Remark; related: Remark[]; threads: Thread[] } {
    const { source, sink, release, intruder, context, entry = [] } = interleaved;
    const word = (step: Step): string | undefined =>
      step.instruction === step.operation.instruction ? step.operation.field?.name : undefined;
    const read = {
      at: source,
      word: word(source),
      message: `${this.action(source)}${source.lock ? ` under ${this.lock(source)}` : ""}`,
    };
    const how =
      release?.op === "invoke" && this.program.models.releasesWhileWaiting(release.operand.method)
        ? "waits, which releases"
        : "releases";
    const released = source.lock && {
      at: release ? { method: source.method, instruction: release } : source,
      message: `${release || source.hold ? how : "the call returns, which releases"} ${this.lock(source)}`,
    };
    const { operation } = intruder;
    const intrusion = {
      at: operation,
      word: operation.field?.name,
      message: `another thread ${this.did(operation, operation.field?.name ?? "it")} in between`,
    };
    const primary = { at: sink, word: word(sink), message: use };
    const lead =
      entry.length > 0
        ? entry.map((at) => ({ at, message: `${this.story.code(at.method)} passes its argument on` }))
        : this.story.thread(context, read).steps.slice(0, -1);
    return {
      primary,
      related: [read, intrusion, ...lead.slice(0, entry.length > 0 ? 1 : 0)],
      threads: [
        {
          title: "The steps in the order that goes wrong",
          steps: [...lead, read, ...(released ? [released] : []), intrusion, primary],
        },
      ],
    };
  }

  /** `Account.withdraw()`, with the public method that leads there if that is another. */
  actor({ source, context, entry = [] }: Interleaved): string {
    const via = entry.length > 0 ? `, called from ${this.signature(entry[0])},` : this.story.calledFrom(context);
    return `${this.story.code(source.method)}${via}`;
  }

  private signature({ method }: Site): string {
    const { names } = this.program;
    const types = method.parameterTypes
      .slice(method.isStatic ? 0 : 1)
      .map((type) => javaTypeOf(type, (name) => names.type(name)));
    return `${names.method(method).slice(0, -1)}${types.join(", ")})`;
  }

  private did(operation: Operation, name: string): string {
    const call = nameOf(operation);
    if (call !== "") {
      return name.includes(" ") || name === "it" ? `calls ${call}() on ${name}` : `calls ${name}.${call}()`;
    }
    return `${this.story.verb({ isWrite: operation.effect !== "reads", part: operation.part })} ${name}`;
  }
}

function ownerOf({ instruction }: Operation): string {
  return instruction.op === "invoke" ? instruction.operand.method.owner : "java/lang/Object";
}
