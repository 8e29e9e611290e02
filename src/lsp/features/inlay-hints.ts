import type { InlayHint, Range } from "vscode-languageserver";
import type { InferredField, InferredMethod, SourceMember } from "../../index.js";
import { type Documents, touch } from "../documents.js";
import type { Description } from "../jobs/jobs.js";
import { oneLine } from "./markup.js";

/** A class that uses no lock gets none, and neither does what the source already says. Hover has the rest. */
export function hintsIn(range: Range, { source, members }: Description, documents: Documents): InlayHint[] {
  const locking = new Set(
    members.flatMap(({ inferred }) => {
      const usesLock =
        "protection" in inferred
          ? inferred.guard !== undefined
          : inferred.requires.length > 0 || inferred.conditionalAtomicity !== undefined;
      return usesLock ? inferred.class : [];
    }),
  );
  return members.flatMap((member) => {
    const { inferred, name, head } = member;
    const label = locking.has(inferred.class) ? labelOf(member) : "";
    const isShared = members.some((other) => other !== member && other.head.start === head.start);
    const position =
      documents.rangeOf({ ...name, source }) && documents.rangeOf({ ...(isShared ? name : head), source })?.end;
    if (label === "" || position === undefined || !touch(range, { start: position, end: position })) return [];
    return { position, label: oneLine(label), paddingLeft: true };
  });
}

function labelOf({ inferred, isAnnotated }: SourceMember): string {
  const isSaid = isAnnotated || inferred.declared;
  return "protection" in inferred ? (isSaid ? "" : fieldLabel(inferred)) : methodLabel(inferred, isSaid);
}

function fieldLabel({ protection, guard, held, accesses }: InferredField): string {
  if (guard === undefined) return protection === "unguarded" ? "unguarded" : "";
  if (protection !== "guarded") return `writes guarded by ${guard}`;
  return held < accesses ? `guarded by ${guard} (${held} of ${accesses})` : `guarded by ${guard}`;
}

function methodLabel({ requires, atomicity }: InferredMethod, isSaid: boolean): string {
  const told = {
    atomic: "atomic",
    compound: "compound",
    error: "misses a guard",
    left: "releases a lock",
    right: "takes a lock",
  };
  return [
    requires.length > 0 && !isSaid && `requires ${requires.join(", ")}`,
    atomicity !== undefined && atomicity !== "const" && atomicity !== "both" && told[atomicity],
  ]
    .filter(Boolean)
    .join("; ");
}
