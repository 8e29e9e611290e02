import type { Sources } from "../../classpath/sources.js";
import { Field, type JavaClass, type Method } from "../../program/declarations.js";
import type { Program } from "../../program/program.js";
import { sameLists } from "../../program/same.js";
import { type Locator, memberAt, type Place } from "../place.js";
import { type Directive, directivesIn } from "./directives.js";
import { silencesInSpotBugs } from "./peer-names.js";
import { languageOf } from "./tokens.js";

export interface SourceDirectives {
  /** As reports name it. */
  readonly path: string;
  readonly lines: readonly string[];
  /** One of the classes that come from it. */
  readonly type: JavaClass;
  readonly directives: readonly Directive[];
}

/** A workspace keeps its classes from run to run, and need not tokenise their sources each time. */
const lastRead = new WeakMap<JavaClass, Omit<SourceDirectives, "type">>();

function directivesFor(type: JavaClass, path: string, lines: readonly string[]): readonly Directive[] {
  const last = lastRead.get(type);
  if (last?.path === path && sameLists(last.lines, lines)) return last.directives;
  const directives = directivesIn(lines, languageOf(path));
  lastRead.set(type, { path, lines, directives });
  return directives;
}

/** Says whether the code suppresses a rule at a place. It reads only the sources that it is asked about. */
export class Suppressions {
  readonly used = new Set<Directive>();
  private readonly files = new Map<string, SourceDirectives>();

  constructor(
    private readonly program: Program,
    private readonly sources: Sources,
    private readonly locator: Locator,
  ) {}

  /** Every directive that applies counts as used. */
  silences(rule: string, places: readonly Place[]): boolean {
    const applying = places.flatMap((place) =>
      (this.sourceOf(memberAt(place).owner)?.directives ?? []).filter(
        (directive) => (directive.rules === "all" || directive.rules.includes(rule)) && this.covers(directive, place),
      ),
    );
    for (const directive of applying) this.used.add(directive);
    return (
      applying.length > 0 ||
      places
        .flatMap((place) => this.declarationsAround(memberAt(place)))
        .some(({ annotations }) => annotations.some((annotation) => silencesInSpotBugs(annotation, rule)))
    );
  }

  sourceOf(type: JavaClass): SourceDirectives | undefined {
    const source = this.sources.find(type.loaded);
    const { path, diskPath = path } = source;
    if (!this.files.has(diskPath)) {
      const lines = source.lines();
      if (lines) this.files.set(diskPath, { path, lines, type, directives: directivesFor(type, path, lines) });
    }
    return this.files.get(diskPath);
  }

  /** The sources that have been asked about. */
  get read(): SourceDirectives[] {
    return [...this.files.values()];
  }

  private covers({ firstLine, lastLine, declares }: Directive, place: Place): boolean {
    if (declares === "file") return true;
    if (place instanceof Field) return declares !== undefined && this.isDeclaredBy(declares, place);
    // Code that was compiled without lines is at its method's declaration.
    const line =
      this.locator.locate(place).line ?? this.locator.locate(this.program.names.host(memberAt(place) as Method)).line;
    return line !== undefined && firstLine <= line && line <= lastLine;
  }

  /** A class file has no line for a field, so it goes by its name and its class's. */
  private isDeclaredBy(
    { type, fields, owner }: Exclude<Directive["declares"], "file" | undefined>,
    field: Field,
  ): boolean {
    const classes = this.program.names.type(field.owner.name).split(".");
    if (type !== undefined && classes.includes(type)) return true;
    const mayBeNameless = field.owner.isLocal || !field.owner.file.sourceFile?.endsWith(".java");
    return fields.includes(field.name) && (owner === undefined ? mayBeNameless : owner === classes.at(-1));
  }

  /** The member, and the methods and classes in whose text it stands. */
  private declarationsAround(member: Field | Method): (Field | Method | JavaClass)[] {
    const { hierarchy, names, usage } = this.program;
    const classes = hierarchy.enclosingClasses(member.owner);
    const makers = classes.flatMap((type) =>
      type.isLocal ? usage.creatorsOf(type.name).filter(({ owner }) => owner === hierarchy.outer(type)) : [],
    );
    return [...[member, ...makers].map((each) => (each instanceof Field ? each : names.host(each))), ...classes];
  }
}
