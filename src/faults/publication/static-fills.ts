import type { Analysis } from "../../analysis/analysis.js";
import { chainOf } from "../../analysis/contexts.js";
import type { Occurrence } from "../../analysis/occurrences.js";
import type { JavaClass } from "../../program/declarations.js";
import type { Site } from "../../program/program.js";

/** Tells a static collection that fills as the program works from a registry, which as a rule is filled at set-up. */
export class StaticFills {
  constructor(private readonly analysis: Analysis) {}

  /** The change is a side effect of asking for a value, or of making one of many objects. */
  isOnWorkPath({ access, context }: Occurrence): boolean {
    const chain = chainOf(context).map(({ method }) => method);
    const operation = chain.findLast(({ visibility, isConstructor }) => visibility !== "private" || isConstructor);
    if (operation?.isConstructor) return !this.isMadeOnce(operation.owner);
    return [access.method, operation ?? access.method].some(
      (method) => method.returnType !== "V" && !(method === operation && this.passesOnArguments(access)),
    );
  }

  private isMadeOnce({ name }: JavaClass): boolean {
    const creators = this.analysis.program.usage.creatorsOf(name);
    return creators.length === 1 && creators[0].isClassInitializer;
  }

  /** The change is what its caller asked for, even if the method hands back the entry that was there. */
  private passesOnArguments({ method, instruction }: Site): boolean {
    const { definitions } = this.analysis.program.body(method)!;
    const given = instruction.args.slice(1);
    return given.length > 0 && given.every((value) => definitions[value] === undefined);
  }
}
