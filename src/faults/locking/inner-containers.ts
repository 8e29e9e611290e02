import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import type { Invoke, Value } from "../../ir/instruction.js";
import { usesOf } from "../../ir/uses.js";
import type { Method } from "../../program/declarations.js";
import type { Site } from "../../program/program.js";
import { isCallOn } from "./lock-events.js";

/** The collections inside a map, as in `Map<Key, List<Value>>`. */
export interface InnerContainers {
  readonly lookUps: readonly Site[];
  readonly changes: readonly Access[];
}

const LOOK_UPS = new Set(["get", "getOrDefault", "computeIfAbsent"]);
const STORES = new Set(["put", "putIfAbsent", "computeIfAbsent"]);

/** Undefined unless all that the code puts into the map is unsafe containers that it made for it. */
export function innerContainersOf(analysis: Analysis, loads: readonly Access[]): InnerContainers | undefined {
  const { contents, program } = analysis;
  const calls = loads.flatMap((access) =>
    usesOf(program.body(access.method)!)[access.load.result].flatMap((call) =>
      isCallOn(call, access.load.result) ? { access, call } : [],
    ),
  );
  const stores = calls.filter(({ call }) => STORES.has(call.operand.method.name));
  if (stores.length === 0 || !stores.every(({ access, call }) => storesUnsafe(analysis, access.method, call)))
    return undefined;
  const lookUps = calls.filter(({ call }) => LOOK_UPS.has(call.operand.method.name) && call.result >= 0);
  return {
    lookUps: lookUps.map(({ access, call }) => ({ method: access.method, instruction: call })),
    changes: lookUps.flatMap(({ access, call }) =>
      contents
        .accessesThrough(access.method, call.result)
        .flatMap(({ instruction, isWrite }) =>
          isWrite ? { ...access, instruction, isWrite, part: "contents" as const } : [],
        ),
    ),
  };
}

function storesUnsafe({ program, values }: Analysis, method: Method, call: Invoke): boolean {
  const isUnsafe = (maker: Method, value: Value): boolean =>
    values
      .sources(maker, value)
      .some(
        ({ instruction }) => instruction?.op === "new" && program.models.safetyOf(instruction.operand) === "unsafe",
      );
  const stored = call.args.at(-1)!;
  const lambda = program.body(method)!.definitions[stored];
  if (lambda?.op !== "invokedynamic") return isUnsafe(method, stored);
  return program
    .targets(lambda)
    .some((body) =>
      program.instructions(body).some(({ op, args }) => op === "return" && args.length > 0 && isUnsafe(body, args[0])),
    );
}
