import type { Project } from "./model.js";
import type { Survey, Unit } from "./survey.js";

/** Source sets that depend only on one another, and which of their sources are to be reported on. */
export interface Plan {
  readonly project?: Project;
  /** Each comes after those that it needs. */
  readonly surveys: readonly Survey[];
  readonly checked: ReadonlySet<Unit>;
  /** Class files and archives that are reported on as they are. */
  readonly alsoChecked: readonly string[];
  /** Outside a project: the archives that lie with the sources, as their dependencies. */
  readonly archives: readonly string[];
}

/** Which code counts besides the main sources. */
export interface Inclusions {
  readonly tests?: boolean;
  readonly generated?: boolean;
}
