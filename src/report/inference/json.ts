import type { AnnotationPlan } from "../../annotate/plan.js";
import type { InferResult } from "../../lint/inferred.js";
import { printableJson } from "../escape.js";
import { version } from "../tool.js";

/** Counts apart from that of `check`'s report. */
const FORMAT_VERSION = 1;

/** With `written`, it also lists the sources that were changed. */
export function formatInferenceJson(result: InferResult, written?: AnnotationPlan): string {
  const { classes, fields, methods, contradictions, problems } = result;
  return printableJson({
    version: FORMAT_VERSION,
    tool: { name: "interlint", version },
    classes,
    fields,
    methods,
    contradictions,
    changes: written?.changes.map(({ file, annotations, before }) => ({ file, annotations, created: !before })),
    problems: [...problems, ...(written?.problems ?? [])],
  });
}
