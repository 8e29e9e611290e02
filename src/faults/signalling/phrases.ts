import type { Analysis } from "../../analysis/analysis.js";
import { spell } from "../../analysis/guard.js";
import type { Path } from "../../analysis/path.js";
import type { Invoke } from "../../ir/instruction.js";
import type { Method } from "../../program/declarations.js";
import type { Site } from "../../program/program.js";
import type { Clause } from "./predicates.js";
import type { Signal } from "./signals.js";
import type { State } from "./states.js";

const MAX_NAMES = 3;

/** The words for this layer's facts, in source names. */
export class Phrases {
  constructor(private readonly analysis: Analysis) {}

  /** `'lock'`, or a description where the class file has no name. */
  object(path: Path, method: Method): string {
    const { program } = this.analysis;
    const name = spell(path, program.names, method.owner, (value) => program.body(method)?.nameOf(value));
    return name.includes(" ") ? name : `'${name}'`;
  }

  /** `wait() on 'lock'`. */
  signal({ method, instruction, path }: Pick<Signal, "method" | "instruction" | "path">): string {
    return `${instruction.operand.method.name}() on ${this.object(path, method)}`;
  }

  /** `Thread.sleep()`. */
  call({ operand: { method } }: Invoke): string {
    const { names, dispatch } = this.analysis.program;
    const declared = dispatch.resolve(method);
    if (declared) return names.method(declared);
    return method.name === "<init>"
      ? `new ${names.type(method.owner)}()`
      : `${names.type(method.owner)}.${method.name}()`;
  }

  state({ fields, home }: State): string {
    const [field] = fields;
    if (fields.size > 0) return field.name.replace(/^val\$/, "");
    const local =
      home && "instruction" in home && this.analysis.program.body(home.method)?.nameOf(home.instruction.result);
    return local || "a shared object";
  }

  /** `count or closed`. */
  condition(clauses: readonly Clause[]): string {
    const names = [...new Set(clauses.map(({ state }) => this.state(state)))].slice(0, MAX_NAMES);
    return names.length === 0 ? "its condition" : names.join(" and ");
  }

  /** One step for each call of a chain, given from the outermost. The last site is left to the caller. */
  calls(sites: readonly Site[]): { at: Site; message: string }[] {
    const { names } = this.analysis.program;
    return sites.slice(0, -1).map((at, index) => {
      const { method } = sites[index + 1];
      return {
        at,
        message: `${names.code(at.method)} ${method.isLambdaBody ? "runs the lambda" : `calls ${names.method(method)}`}`,
      };
    });
  }
}
