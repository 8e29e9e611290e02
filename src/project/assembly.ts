import { basename, join } from "node:path";
import { ARCHIVE_NAME } from "../classpath/class-entries.js";
import { isFolder } from "../classpath/folder.js";
import type { KnownSource } from "../classpath/known-sources.js";
import type { Problems } from "../classpath/problem.js";
import type { Config } from "../config/config.js";
import type { Builder, Refreshed } from "./compile/builder.js";
import { classFilesOf } from "./compile/increment.js";
import { reportSetback } from "./compile/stale-report.js";
import { type Libraries, type LibrariesBySet, NO_LIBRARIES, withNeeds } from "./model.js";
import type { Plan } from "./plan.js";
import { reportedSources } from "./reported.js";

/** Brings plans up to date, and sorts their class files into what is checked and what is only resolved. */
export class Assembly {
  readonly checked = new Set<string>();
  readonly sources: KnownSource[] = [];
  readonly stale: string[] = [];
  private readonly ownClasses = new Set<string>();
  private readonly libraries = new Set<string>();

  constructor(
    private readonly builder: Builder,
    private readonly config: Config,
    private readonly root: string,
    private readonly nameOf: (file: string) => string,
    private readonly problems: Problems,
  ) {}

  /** The project's classes that are not checked. */
  get unchecked(): string[] {
    return [...this.ownClasses].filter((path) => !this.checked.has(path));
  }

  get libraryFiles(): string[] {
    // Android's jar has stubs in place of the platform's classes, which would hide what is known of those.
    const holdsClasses = (path: string): boolean =>
      (ARCHIVE_NAME.test(path) || isFolder(path)) && basename(path) !== "android.jar";
    return [...this.libraries].filter((path) => holdsClasses(path) && !this.checked.has(path));
  }

  async add(plan: Plan, librariesBySet: LibrariesBySet): Promise<void> {
    const sets = plan.surveys.map(({ set }) => set);
    const done: Refreshed[] = [];
    for (const survey of plan.surveys) {
      const libraries = librariesBySet[survey.set.id] ?? { ...NO_LIBRARIES, classpath: plan.archives };
      const upstream = withNeeds(survey.set, sets).flatMap((set) => done.filter((each) => each.survey.set === set));
      done.push(await this.builder.refresh(survey, upstream, libraries));
      await this.report(done.at(-1)!, plan);
      this.sort(done.at(-1)!, libraries, plan);
    }
    for (const path of plan.alsoChecked) this.checked.add(path);
  }

  private async report({ survey, setbacks }: Refreshed, { checked, project }: Plan): Promise<void> {
    for (const setback of setbacks) {
      const isReported = await reportedSources(this.config, this.root);
      const isChecked = setback.units.some((unit) => checked.has(unit) && isReported(unit.file));
      const elsewhere = project?.top === this.root ? undefined : project?.top;
      reportSetback(setback, survey.set, { isChecked, elsewhere, nameOf: this.nameOf, problems: this.problems });
    }
  }

  private sort({ survey, compiled, setbacks }: Refreshed, libraries: Libraries, { checked }: Plan): void {
    const failed = new Set(setbacks.flatMap(({ units }) => units));
    const encoding = survey.set.javac.encoding ?? this.config.encoding;
    for (const unit of survey.units) {
      const { file, content } = unit;
      const classes = classFilesOf(unit, compiled.get(unit));
      // Only some builds make a class of a package-info.java, and it holds no code.
      const isChecked = checked.has(unit) && !failed.has(unit) && basename(file) !== "package-info.java";
      if (failed.has(unit)) this.stale.push(file);
      this.sources.push({
        file,
        classes,
        ...(content !== file && { content }),
        ...(encoding !== undefined && { encoding }),
      });
      for (const path of classes) (isChecked ? this.checked : this.ownClasses).add(path);
    }
    const checksGenerated = this.config.generated === true && survey.units.some((unit) => checked.has(unit));
    const alreadyBuilt = new Set(survey.units.flatMap(({ built }) => built.map(({ name }) => `${name}.class`)));
    for (const { folder, generated } of [...new Set(compiled.values())].sort((a, b) => +b.hasBase - +a.hasBase)) {
      for (const name of generated) {
        (checksGenerated && !alreadyBuilt.has(name) ? this.checked : this.ownClasses).add(join(folder, name));
        alreadyBuilt.add(name);
      }
    }
    for (const { path } of survey.sourceless) this.ownClasses.add(path);
    if (survey.units.length > 0) for (const path of libraries.classpath) this.libraries.add(path);
  }
}
