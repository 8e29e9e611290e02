import { dirname, extname, join } from "node:path";
import { type Problem, Problems } from "../classpath/problem.js";
import { realPath, reportedPath } from "../classpath/repository.js";
import type { ClassOrigin, InferResult } from "../lint/inferred.js";
import { groupBy, indexBy } from "../program/group-by.js";
import { type Draft, draft } from "./draft.js";
import { checkAnnotationName } from "./annotation-names.js";
import { annotationSource, Flavours } from "./flavour.js";
import { type Members, membersOf } from "./identify.js";
import { insert, type Insertion, javaString } from "./insertion.js";
import { loadParser } from "./parser.js";
import { rootOf, SourceRoot } from "./source-root.js";
import { GUARDED_BY, qualified } from "./unit.js";

export interface AnnotateOptions {
  /** The qualified name of the `GuardedBy` to write, in place of the one that the project uses. */
  readonly annotation?: string;
  /** What an editor holds, by `sourceOnDisk`. It is planned in place of the file, however old the classes are. */
  readonly texts?: ReadonlyMap<string, string>;
}

export interface SourceChange {
  /** As reports name it. */
  readonly file: string;
  /** Absolute, without symbolic links. */
  readonly path: string;
  /** Absent for a new `GuardedBy.java`. */
  readonly before: Uint8Array | undefined;
  readonly after: Uint8Array;
  /** What turns the text of `before` into that of `after`. A byte-order mark is no part of the text. */
  readonly insertions: readonly Insertion[];
  /** How many it adds. */
  readonly annotations: number;
  /** The `path` of the new file that this one does not compile without. */
  readonly needs?: string;
}

export interface AnnotationPlan {
  /** In the order of their paths. */
  readonly changes: readonly SourceChange[];
  /** A warning for each thing that is skipped, and an error for each file that is refused. */
  readonly problems: readonly Problem[];
}

/**
 * Works out how the sources change when all that is annotatable gets its `@GuardedBy`. It writes nothing.
 * @throws UsageError if the options make no sense.
 */
export async function planAnnotations(result: InferResult, options: AnnotateOptions = {}): Promise<AnnotationPlan> {
  if (options.annotation !== undefined) checkAnnotationName(options.annotation);
  const problems = new Problems();
  const members = membersOf(result);
  const sources = javaSources(result.origins, members, problems);
  if (sources.length === 0) return { changes: [], problems: problems.list() };
  const parse = await loadParser();
  const drafts = sources.flatMap((origins) => {
    const unsaved = options.texts?.get(origins[0].sourceOnDisk!);
    return problems.attempt(origins[0].file, () => draft(origins, members, parse, problems, unsaved)) ?? [];
  });
  const roots = [...indexBy(drafts, ({ path, unit }) => rootOf(path, unit.packageName))]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([folder, inRoot]) => ({ root: new SourceRoot(folder, parse), inRoot }));
  const flavours = new Flavours(
    result.flavours,
    roots.map(({ root }) => root),
  );
  const editor = new Editor(flavours, problems);
  for (const { root, inRoot } of roots) {
    const lacking = inRoot.filter((each) => {
      const flavour = options.annotation ?? flavours.choose(each.unit, root);
      if (flavour !== undefined) editor.annotate(each, flavour);
      return flavour === undefined;
    });
    if (lacking.length > 0) editor.createFlavourFor(lacking, root);
  }
  return { changes: editor.changes.sort((a, b) => (a.path < b.path ? -1 : 1)), problems: problems.list() };
}

/** The classes with something to annotate, grouped by their source. Those without one to edit are reported. */
function javaSources(origins: readonly ClassOrigin[], members: Members, problems: Problems): ClassOrigin[][] {
  const wanted = origins.filter((origin) => {
    const { fields = [], methods = [] } = members.get(origin.class) ?? {};
    return [...fields, ...methods].some(({ annotatable }) => annotatable);
  });
  const java = wanted.filter(({ file }) => {
    if (extname(file) !== ".java") problems.warning(file, "not annotated: only Java sources are edited");
    return extname(file) === ".java";
  });
  const onDisk = java.filter(({ sourceOnDisk }) => sourceOnDisk !== undefined);
  for (const { file, sourceOnDisk } of java) {
    if (sourceOnDisk !== undefined) continue;
    const message = "not annotated: it was not found, or lies in an archive; name its folder with --sourcepath";
    problems[onDisk.length > 0 ? "warning" : "error"](file, message);
  }
  return groupBy(onDisk, ({ sourceOnDisk }) => realPath(sourceOnDisk!));
}

/** Turns drafts into changes. */
class Editor {
  readonly changes: SourceChange[] = [];
  private readonly newHomes = new Set<string>();

  constructor(
    private readonly flavours: Flavours,
    private readonly problems: Problems,
  ) {}

  annotate({ file, path, bytes, unit, gaps, placeImport }: Draft, flavour: string, needs?: string): void {
    const spelling = this.flavours.spell(flavour, unit);
    const annotations = gaps.flatMap(({ kind, member, guard, fill }) => {
      if (this.flavours.allows(flavour, kind)) return fill(`@${spelling.name}(${javaString(guard)})`);
      this.problems.warning(file, `${member} is not annotated: the @Target of ${flavour} allows no ${kind}`);
      return [];
    });
    if (annotations.length === 0) return;
    const insertions = spelling.import ? [placeImport(spelling.import), ...annotations] : annotations;
    const edit = { before: bytes, after: insert(bytes, insertions), insertions };
    this.changes.push({ file, path: realPath(path), ...edit, annotations: annotations.length, needs });
  }

  createFlavourFor(drafts: readonly Draft[], root: SourceRoot): void {
    const homes = root.homesFor(drafts.map(({ path, unit }) => ({ name: unit.packageName, folder: dirname(path) })));
    // Two roots may be compiled together, and then must not declare the same class.
    const home = homes.find(({ name }) => !this.newHomes.has(name)) ?? homes.at(0);
    if (home === undefined) {
      const message = "not annotated: the project's GuardedBy cannot be used here; name another with --annotation";
      for (const { file } of drafts) this.problems.error(file, message);
      return;
    }
    this.newHomes.add(home.name);
    const path = join(realPath(home.folder), `${GUARDED_BY}.java`);
    const flavour = qualified(home.name, GUARDED_BY);
    const file = reportedPath(path) ?? `${flavour.replaceAll(".", "/")}.java`;
    const text = annotationSource(home.name, drafts[0].lineEnd);
    const edit = { before: undefined, after: Buffer.from(text), insertions: [{ at: 0, text }] };
    this.changes.push({ file, path, ...edit, annotations: 0 });
    for (const each of drafts) this.annotate(each, flavour, path);
  }
}
