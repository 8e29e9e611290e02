import type { Analysis } from "../../analysis/analysis.js";
import type { JavaClass } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";

/** Tells where a shape can be taken at face value, because there is no room for a life cycle or a protocol. */
export class Designs {
  constructor(private readonly analysis: Analysis) {}

  /** The class is compact, and so is every class that uses it, directly or not. */
  readonly isSmall = memo((type: JavaClass): boolean => {
    const { monitoring, program } = this.analysis;
    if (monitoring.isSelfContained(type)) return true;
    const classes = new Set([type]);
    for (const each of classes) {
      if (!monitoring.isCompact(each)) return false;
      for (const outer of program.hierarchy.enclosingClasses(each)) classes.add(outer);
      for (const { owner } of monitoring.usersOf(each)) classes.add(owner);
    }
    return true;
  });
}
