import type { Analysis } from "../../analysis/analysis.js";
import { type Context, startOf } from "../../analysis/contexts.js";
import type { Method } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";

/** These get an object ready, or fill one that has just been made. */
const BEGINNING =
  /^_?(?:do|on)?(?:init|configure|activate|set_?up|start|open|connect|login|deseriali[sz]e|readFrom|readExternal|afterPropertiesSet|copy|clone)/i;
const MAX_METHODS = 64;
const MAX_CALLERS = 24;

/** How the program itself uses its public methods. In a larger design, `public` often only crosses a package's edge. */
export class Practice {
  constructor(private readonly analysis: Analysis) {}

  /**
   * The program calls the public method where the chain starts, and every way up from it passes a lock or ends in
   * set-up. False for a class that stands by itself.
   */
  excuses(context: Context): boolean {
    const { method, origin } = startOf(context);
    return (
      origin === "entry" && !this.analysis.monitoring.isSelfContained(method.owner) && this.isOnlyCalledSafely(method)
    );
  }

  begins(method: Method): boolean {
    return BEGINNING.test(this.analysis.program.names.host(method).name);
  }

  private readonly isOnlyCalledSafely = memo((entry: Method): boolean => {
    const { program, locksets } = this.analysis;
    const isLocked = (method: Method, callee: Method): boolean =>
      program
        .callsFrom(method, callee)
        .every((instruction) => instruction.op === "invoke" && locksets.mayHold({ method, instruction }).length > 0);
    // That a class calls what it offers through an interface says nothing of its clients.
    const { topLevel } = program.hierarchy;
    const isOffered = program.dispatch.overridden(entry).some(({ owner }) => owner.isInterface);
    if (isOffered && program.callers(entry).every(({ owner }) => topLevel(owner) === topLevel(entry.owner)))
      return false;
    const methods = new Set([entry]);
    for (const method of methods) {
      const callers = program.callers(method).filter((caller) => caller !== method);
      if (callers.length === 0 || callers.length > MAX_CALLERS || methods.size > MAX_METHODS) return false;
      if (program.dispatch.overridesPlatform(method)) return false;
      for (const caller of callers) {
        if (caller.isConstructor || caller.isClassInitializer || isLocked(caller, method)) continue;
        if (caller.isLambdaBody) return false;
        if (!this.begins(caller)) methods.add(caller);
      }
    }
    return true;
  });
}
