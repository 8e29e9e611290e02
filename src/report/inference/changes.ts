import { dirname, relative, sep } from "node:path";
import { formatPatch, structuredPatch } from "diff";
import type { AnnotationPlan, SourceChange } from "../../annotate/plan.js";
import { realPath, repositoryRoot } from "../../classpath/repository.js";
import { decodeSource } from "../../classpath/source-text.js";
import { printable } from "../escape.js";
import { count } from "../wording.js";

export interface Diff {
  /** In Git's format. Each file's lines are in that file's encoding, so the whole is no text in any. */
  readonly bytes: Uint8Array;
  /** For a terminal: decoded, and without control characters. */
  readonly readable: string;
  /** The folder that its paths start at, from the working directory; empty if it is that or its repository's root. */
  readonly folder: string;
}

export function formatDiff({ changes }: AnnotationPlan): Diff {
  const workingDirectory = realPath(".");
  const usual = repositoryRoot(workingDirectory) ?? workingDirectory;
  // Neither git nor patch follows a path that starts with "..".
  const holdsAll = (folder: string): boolean => changes.every(({ path }) => path.startsWith(folder + sep));
  let base = holdsAll(usual) ? usual : dirname(changes[0].path);
  while (!holdsAll(base) && dirname(base) !== base) base = dirname(base);
  base = repositoryRoot(base) ?? base;
  const patches = (decode: (bytes: Buffer) => string): string =>
    changes.map((change) => patch(change, base, decode)).join("");
  return {
    bytes: Buffer.from(
      patches((bytes) => bytes.toString("latin1")),
      "latin1",
    ),
    get readable() {
      return patches((bytes) => decodeSource(bytes).replace(/\r\n?/g, "\n")).replace(/[^\t\n]+/g, printable);
    },
    folder: base === usual ? "" : relative(workingDirectory, base),
  };
}

function patch({ path, before, after }: SourceChange, base: string, decode: (bytes: Buffer) => string): string {
  const name = relative(base, path).replaceAll(sep, "/");
  const [old, current] = [before ?? [], after].map((bytes) => decode(Buffer.from(bytes)));
  const hunks = structuredPatch(before ? `a/${name}` : "/dev/null", `b/${name}`, old, current, "", "", { context: 3 });
  const text = formatPatch({ ...hunks, isGit: true, isCreate: !before });
  // A tab tells patch where a name with a space in it ends.
  return name.includes(" ") ? text.replace(/^(--- .*)\n(\+\+\+ .*)$/m, "$1\t\n$2\t") : text;
}

/** A line for each file that was written, then a summary line. */
export function formatChanges({ changes, problems }: AnnotationPlan): string {
  const lines = changes.map(({ file, before, annotations }) =>
    printable(`${file}: ${before ? count(annotations, "annotation") : "created, as the project has no GuardedBy"}`),
  );
  const total = changes.reduce((sum, { annotations }) => sum + annotations, 0);
  const edited = changes.filter(({ before }) => before).length;
  const refused = problems.filter(({ severity }) => severity === "error").length;
  const outcome =
    total > 0 ? `Added ${count(total, "annotation")} to ${count(edited, "file")}.` : "No source was changed.";
  const summary = refused > 0 ? `${outcome} ${count(refused, "file")} could not be annotated.` : outcome;
  return `${[...lines, summary].join("\n")}\n`;
}
