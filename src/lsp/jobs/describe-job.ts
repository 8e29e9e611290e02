import { findMembers, type Workspace } from "../../index.js";
import type { DescribeRequest, Description } from "./jobs.js";
import { canonical, encodingOf, readSnapshot } from "../snapshot.js";

/** Infers guards and atomicity, and finds them in the Java files that are asked for. */
export async function describe(workspace: Workspace, { inputs, files }: DescribeRequest): Promise<Description[]> {
  const sources = files.flatMap((file) => readSnapshot(file, encodingOf(file, inputs)) ?? []);
  const whole = await workspace.infer({ ...inputs, only: files });
  return Promise.all(
    sources.map(async (source) => {
      const origins = whole.origins.filter(
        ({ sourceOnDisk }) => sourceOnDisk && canonical(sourceOnDisk) === source.path,
      );
      const classes = new Set(origins.map((origin) => origin.class));
      const fields = whole.fields.filter((field) => classes.has(field.class));
      const methods = whole.methods.filter((method) => classes.has(method.class));
      const result = { ...whole, fields, methods, origins, contradictions: [], problems: [] };
      return { source, result, members: await findMembers(source.text, result) };
    }),
  );
}
