import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { planAnnotations } from "../../src/annotate/plan.js";
import type { InferredField, InferredMethod, InferResult } from "../../src/lint/inferred.js";
import { scratch, writeFiles } from "../java.js";

export const JSR = "javax.annotation.concurrent.GuardedBy";
export const JCIP = "net.jcip.annotations.GuardedBy";

/** `a.B.name`. Without a guard, it is not annotatable. */
export function field(qualified: string, guard?: string, more: Partial<InferredField> = {}): InferredField {
  const dot = qualified.lastIndexOf(".");
  return {
    class: qualified.slice(0, dot),
    name: qualified.slice(dot + 1),
    protection: guard ? "guarded" : "read-shared",
    ...(guard && { guard }),
    evidence: guard ? "2 of 2 accesses" : "final",
    accesses: guard ? 2 : 0,
    held: guard ? 2 : 0,
    declared: false,
    annotatable: guard !== undefined,
    ...more,
  };
}

/** `a.B.name(I)V`. */
export function method(signature: string, guard?: string): InferredMethod {
  const [, owner, name, descriptor] = /^(.*)\.([^.]*)(\(.*)$/.exec(signature)!;
  return { class: owner, name, descriptor, requires: guard ? [guard] : [], declared: false, annotatable: !!guard };
}

export function inferred(members: (InferredField | InferredMethod)[], more: Partial<InferResult> = {}): InferResult {
  return {
    fields: members.filter((member) => "protection" in member),
    methods: members.filter((member) => "descriptor" in member),
    contradictions: [],
    problems: [],
    classes: new Set(members.map((member) => member.class)).size,
    origins: [],
    flavours: [{ type: JSR, uses: 0 }],
    ...more,
  };
}

/** Sources on disk, with a result that says each class comes from the file that is named after it. */
export function project(
  files: Record<string, string | Buffer>,
  members: (InferredField | InferredMethod)[],
  more: Partial<InferResult> = {},
) {
  const folder = scratch();
  writeFiles(folder, files);
  const [compiled] = writeFiles(folder, { "app.jar": "" });
  const origins = [...new Set(members.map((member) => member.class))].map((name) => {
    const stem = name.replace(/\$.*/, "").replace(/.*\./, "");
    const file = Object.keys(files).find((path) => `/${path}`.includes(`/${stem}.`));
    return { class: name, file: file ?? `${stem}.java`, sourceOnDisk: file && join(folder, file), compiled };
  });
  const result = inferred(members, { origins, ...more });
  return {
    folder,
    result,
    read: (name: string) => readFileSync(join(folder, name)),
    async plan(annotation?: string) {
      const plan = await planAnnotations(result, { annotation });
      const texts = plan.changes.map(({ path, after }) => [
        relative(folder, path).replaceAll("\\", "/"),
        Buffer.from(after).toString(),
      ]);
      const notes = plan.problems.map(({ severity, file, message }) => `${severity}: ${file}: ${message}`);
      return { ...plan, texts: Object.fromEntries(texts) as Record<string, string>, notes };
    },
  };
}

/** Insertions are marked «like this». */
export const before = (marked: string) => marked.replace(/«[^»]*»/g, "");
export const after = (marked: string) => marked.replace(/[«»]/g, "");
