import { callSiteLine } from "../../classfile/source-map.js";
import type { JField, JMethod } from "../../vm/classes/runtime-class.js";
import { stackOf } from "../../vm/engine/stack.js";
import type { Step } from "../../vm/engine/step.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Vm } from "../../vm/vm.js";
import { type Claim, type Hazard, hazardOf, type Place } from "./claim.js";

export const enum Flag {
  None,
  Related,
  Site,
}

/** Finds what a claim names in the code that runs. */
export class Flags {
  readonly hazard: Hazard | undefined;
  private readonly classes: ReadonlySet<string>;
  private readonly methods = new Map<JMethod, Flag>();
  private readonly steps = new Map<Step, Flag>();
  private readonly fields = new Map<JField, boolean>();

  constructor(readonly claim: Claim) {
    this.hazard = hazardOf(claim.rule);
    this.classes = new Set([claim.site, ...claim.related].map((place) => place.class.replaceAll(".", "/")));
  }

  /** The highest flag of its lines. */
  ofMethod(method: JMethod): Flag {
    const { code, owner } = method;
    if (code === undefined || !this.classes.has(owner.name)) return Flag.None;
    let flag = this.methods.get(method);
    if (flag === undefined) {
      const lines = new Set(code.body.instructions.map(({ line }) => line));
      this.methods.set(method, (flag = Math.max(Flag.None, ...[...lines].map((line) => this.ofLine(method, line)))));
    }
    return flag;
  }

  ofStep(step: Step): Flag {
    let flag = this.steps.get(step);
    if (flag === undefined) this.steps.set(step, (flag = this.ofLine(step.code.method, step.line)));
    return flag;
  }

  /** The highest flag on the stack of a thread that is stopped. */
  ofStack(thread: JThread): Flag {
    let flag = Flag.None;
    for (const { step } of stackOf(thread)) if (step !== undefined) flag = Math.max(flag, this.ofStep(step));
    return flag;
  }

  isSubject(field: JField): boolean {
    let is = this.fields.get(field);
    if (is === undefined) this.fields.set(field, (is = this.claim.subject === `${field.owner.javaName}.${field.name}`));
    return is;
  }

  private ofLine({ owner }: JMethod, line: number): Flag {
    if (!this.classes.has(owner.name)) return Flag.None;
    const written = owner.file?.sourceMap ? callSiteLine(owner.file.sourceMap, line) : line;
    const isHere = (place: Place): boolean => place.class === owner.javaName && (place.line ?? written) === written;
    return isHere(this.claim.site) ? Flag.Site : this.claim.related.some(isHere) ? Flag.Related : Flag.None;
  }
}

/** The field of the class path that is named as `a.b.C.name`, if there is one. */
export function fieldNamed({ classes, classPath }: Vm, subject: string): JField | undefined {
  const dot = subject.lastIndexOf(".");
  const name = subject.slice(0, Math.max(dot, 0)).replaceAll(".", "/");
  const owner = classPath.findClass(name) && classes.findBuiltIn(name);
  return owner?.fields.find((field) => field.name === subject.slice(dot + 1));
}
