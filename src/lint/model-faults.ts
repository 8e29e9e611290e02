import type { Problems } from "../classpath/problem.js";
import { words } from "../program/models/method-table.js";
import { binaryName } from "../program/names.js";
import type { Program } from "../program/program.js";
import { closest } from "./spelling.js";

/**
 * Warns of custom models that can have no effect. A type that is merely absent gets no warning: one config serves
 * many modules, and a model is most needed where the library is not at hand.
 */
export function warnOfModels({ models: { custom }, hierarchy, usage }: Program, problems: Problems): void {
  const methodModels = [...custom.lockOperations, ...custom.receiverUses, ...custom.callbackUses];
  const warn = (type: string, message: string, guess: string | undefined): void =>
    problems.warning("models", `${dotted(type)} ${message}${guess === undefined ? "" : `; did you mean "${guess}"?`}`);

  for (const type of new Set([...methodModels, ...custom.safeties].map(({ types }) => types))) {
    if (!hierarchy.isMissing(type)) continue;
    const [folder, simple] = [type.slice(0, Math.max(0, type.lastIndexOf("/"))), lastPart(type)];
    const siblings = hierarchy.inputs.filter(({ packageName }) => packageName === folder);
    const near = closest(
      simple,
      siblings.map(({ name }) => lastPart(name)),
    );
    const meant =
      siblings.find(({ name }) => lastPart(name) === near) ??
      hierarchy.inputs.find(({ name }) => lastPart(name) === simple);
    const isCalled = (): boolean =>
      [...usage.calledNames].some((name) => usage.mentioning(name, ({ owner }) => owner === type).length > 0);
    if (meant && !isCalled()) warn(type, "is not in the program", binaryName(meant));
  }

  for (const model of methodModels) {
    const supertypes = [...hierarchy.supertypes(model.types)].filter((name) => name !== "java/lang/Object");
    // Only where every supertype can be read is a method known to be absent.
    if (supertypes.some((name) => hierarchy.classNamed(name) === undefined)) continue;
    const types = [...supertypes.map((name) => hierarchy.classNamed(name)!), ...hierarchy.subclasses(model.types)];
    const methods = types.flatMap(({ methods }) => methods);
    for (const name of words(model.methods)) {
      const named = methods.filter((method) => method.name === name);
      if (named.length === 0)
        warn(
          model.types,
          `has no method ${name}()`,
          closest(
            name,
            methods.map(({ name }) => name),
          ),
        );
      else if (typeof model.is === "object" && named.every(({ parameterTypes }) => parameterTypes.length === 0))
        warn(model.types, `is not followed through ${name}(), which is static and is given no lock`, undefined);
    }
  }
}

const lastPart = (name: string): string => name.slice(name.lastIndexOf("/") + 1);
const dotted = (name: string): string => name.replaceAll("/", ".");
