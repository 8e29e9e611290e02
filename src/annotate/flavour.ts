import type { InferResult } from "../lint/inferred.js";
import { groupBy } from "../program/group-by.js";
import { CHECKER_FRAMEWORK, WELL_KNOWN } from "./annotation-names.js";
import { ascii } from "./insertion.js";
import type { SourceRoot } from "./source-root.js";
import { type DeclaredFlavour, GUARDED_BY, isGuardedBy, qualified, type Unit } from "./unit.js";

/** How one file writes the annotation. */
export interface Spelling {
  readonly name: string;
  readonly import: string | undefined;
}

/** Chooses among the `GuardedBy` types of a project. Names are canonical, as an import spells them. */
export class Flavours {
  /** The best first. */
  private readonly ranked: readonly string[];
  private readonly declared: ReadonlyMap<string, DeclaredFlavour>;
  private readonly known: ReadonlySet<string>;
  private readonly byRoot: ReadonlyMap<SourceRoot, ReadonlySet<string>>;

  constructor(compiled: InferResult["flavours"], roots: readonly SourceRoot[]) {
    const named = (isUsed: boolean): string[] =>
      compiled.filter(({ uses }) => uses > 0 === isUsed).map(({ type }) => type.replaceAll("$", "."));
    const units = roots.flatMap((root) => root.units);
    this.declared = new Map(units.flatMap(({ declared }) => (declared ? [[declared.name, declared] as const] : [])));
    this.known = new Set([...named(true), ...named(false), ...this.declared.keys(), ...WELL_KNOWN]);
    const written = groupBy(units.flatMap((unit) => this.mentionsIn(unit)).sort(), (name) => name)
      .sort((a, b) => b.length - a.length)
      .map(([name]) => name);
    this.ranked = [...new Set([...named(true), ...written, ...this.declared.keys(), ...named(false)])];
    const inRoot = (root: SourceRoot): string[] =>
      root.units.flatMap((unit) => [...this.mentionsIn(unit), ...(unit.declared ? [unit.declared.name] : [])]);
    this.byRoot = new Map(roots.map((root) => [root, new Set(inRoot(root))]));
  }

  /** Absent if there is none that the file could use. */
  choose(unit: Unit, root: SourceRoot): string | undefined {
    // Another root may be another module, whose dependencies this one lacks.
    const inRoot = this.ranked.filter((name) => this.byRoot.get(root)?.has(name));
    return [...this.mentionsIn(unit), ...inRoot, ...this.ranked].find((name) => this.isUsable(name, unit));
  }

  allows(flavour: string, kind: "field" | "method"): boolean {
    return this.declared.get(flavour)?.[kind === "field" ? "onFields" : "onMethods"] ?? true;
  }

  spell(flavour: string, unit: Unit): Spelling {
    const meaning = this.meaningIn(unit);
    const isImplied = meaning === undefined && flavour === qualified(unit.packageName, GUARDED_BY);
    if ((meaning === flavour && unit.declared?.isInScope !== false) || isImplied) {
      return { name: GUARDED_BY, import: undefined };
    }
    const isTaken =
      unit.declared || unit.uses.includes(GUARDED_BY) || unit.imports.some(({ name }) => isGuardedBy(name));
    if (isTaken) return { name: ascii(flavour), import: undefined };
    const isCovered =
      meaning === undefined &&
      this.onDemandIn(unit).length === 0 &&
      unit.imports.some(({ name }) => name.replace("*", GUARDED_BY) === flavour);
    return { name: GUARDED_BY, import: isCovered ? undefined : flavour };
  }

  /** The flavour of each use, or else the one that is imported. */
  private mentionsIn(unit: Unit): string[] {
    const meaning = this.meaningIn(unit);
    const imported = unit.imports.map(({ name }) => name.replace("*", GUARDED_BY)).filter((name) => name === meaning);
    // In `Outer.GuardedBy`, the first part needs an import of its own.
    const used = unit.uses.flatMap((name) => (name === GUARDED_BY ? meaning : /^\p{Ll}.*/u.exec(name)?.[0]) ?? []);
    return used.some((name) => name === meaning) ? used : [...imported, ...used];
  }

  /** What the simple name stands for (JLS 6.4.1). */
  private meaningIn(unit: Unit): string | undefined {
    const inPackage = qualified(unit.packageName, GUARDED_BY);
    const onDemand = this.onDemandIn(unit);
    return (
      unit.declared?.name ??
      unit.imports.find(({ name }) => isGuardedBy(name))?.name ??
      (this.known.has(inPackage) ? inPackage : onDemand.length === 1 ? onDemand[0] : undefined)
    );
  }

  private onDemandIn({ imports, uses }: Unit): string[] {
    const names = [
      ...new Set(imports.flatMap(({ name }) => (name.endsWith("*") ? name.replace("*", GUARDED_BY) : []))),
    ];
    const known = names.filter((name) => this.known.has(name));
    const unknown = names.filter((name) => !name.startsWith("java."));
    return known.length === 0 && uses.includes(GUARDED_BY) ? unknown : known;
  }

  private isUsable(flavour: string, unit: Unit): boolean {
    const declared = this.declared.get(flavour);
    const isInDefaultPackage = (declared?.packageName ?? flavour.slice(0, -GUARDED_BY.length)) === "";
    if (flavour === CHECKER_FRAMEWORK || (isInDefaultPackage && unit.packageName !== "")) return false;
    if (declared === undefined) return true;
    if (!declared.onFields || declared.access === "none") return false;
    if (declared.access === "file") return unit.declared?.name === flavour;
    return declared.access === "public" || declared.packageName === unit.packageName;
  }
}

/** For a project that has none. */
export function annotationSource(packageName: string, lineEnd: string): string {
  return [
    ...(packageName === "" ? [] : [`package ${ascii(packageName)};`, ""]),
    ...["ElementType", "Retention", "RetentionPolicy", "Target"].map((name) => `import java.lang.annotation.${name};`),
    "",
    "/** The field is accessed, or the method called, only while a lock is held. */",
    "@Retention(RetentionPolicy.CLASS)",
    "@Target({ElementType.FIELD, ElementType.METHOD})",
    "public @interface GuardedBy {",
    "    /**",
    "     * Names the lock.",
    "     *",
    "     * @return an expression such as {@code this}, {@code lock} or {@code Outer.class}",
    "     */",
    "    String value();",
    "}",
    "",
  ].join(lineEnd);
}
