import type { Step } from "../../vm/engine/step.js";
import type { CodePoint } from "../results.js";

export function codePointOf({ code: { method }, line }: Step): CodePoint {
  const { owner, name, descriptor } = method;
  return { class: owner.javaName, method: name, descriptor, sourceFile: owner.file?.sourceFile, line };
}
