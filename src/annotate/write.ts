import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { causeOf, Problems } from "../classpath/problem.js";
import type { AnnotationPlan, SourceChange } from "./plan.js";

/**
 * Carries out a plan, and returns the part that was done, with an error for the rest. Every file is first written in
 * full beside its target, and then takes its place in one step.
 */
export function writeAnnotations(plan: AnnotationPlan): AnnotationPlan {
  const problems = new Problems();
  const succeeds = ({ file }: SourceChange, step: () => string | void): boolean => {
    let cause;
    try {
      cause = step();
    } catch (error) {
      cause = causeOf(error);
    }
    if (cause) problems.error(file, `not written: ${cause}`);
    return !cause;
  };
  const copies = new Map(
    plan.changes.map((each) => [each, join(dirname(each.path), `.interlint-${randomUUID()}.tmp`)]),
  );
  const written = new Set<string>();
  try {
    const ready = plan.changes.filter((each) => succeeds(each, () => obstacle(each) ?? stage(each, copies.get(each)!)));
    const needed = ready.filter(({ path }) => ready.some(({ needs }) => needs === path));
    for (const change of [...needed, ...ready.filter(({ before }) => before !== undefined)]) {
      const canCompile = change.needs === undefined || written.has(change.needs);
      const replace = (): string | void =>
        canCompile ? fs.renameSync(copies.get(change)!, change.path) : "it needs GuardedBy.java, which was not written";
      if (succeeds(change, replace)) written.add(change.path);
    }
  } finally {
    for (const copy of copies.values()) if (fs.existsSync(copy)) fs.rmSync(copy);
  }
  return {
    changes: plan.changes.filter(({ path }) => written.has(path)),
    problems: [...plan.problems, ...problems.list()],
  };
}

function obstacle({ path, before }: SourceChange): string | undefined {
  if (before === undefined) return fs.lstatSync(path, { throwIfNoEntry: false }) && "it exists already";
  if (!fs.readFileSync(path).equals(before)) return "it has changed since it was read";
  // Renaming over a file would succeed whatever its mode, and so would any write by root.
  if ((fs.statSync(path).mode & 0o222) === 0) return "it is read-only";
  fs.accessSync(path, fs.constants.W_OK);
  return undefined;
}

function stage({ path, before, after }: SourceChange, copy: string): void {
  const original = before && fs.statSync(path);
  fs.writeFileSync(copy, after, { flag: "wx", mode: original?.mode, flush: true });
  if (original === undefined) return;
  try {
    fs.chownSync(copy, original.uid, original.gid);
  } catch {
    // Only root may give a file away. For anyone else it becomes theirs, as it does in an editor.
  }
  fs.chmodSync(copy, original.mode);
}
