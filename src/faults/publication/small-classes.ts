import type { JavaClass } from "../../program/declarations.js";
import type { Hierarchy } from "../../program/hierarchy.js";

const MAX_FIELDS = 5;
const MAX_METHODS = 6;

/**
 * It has, with its superclasses among the inputs, no room for a life cycle or a protocol that the analysis does not
 * see. A shape that is mostly harmless in larger classes is taken at face value here.
 */
export function isSmall(hierarchy: Hierarchy, type: JavaClass): boolean {
  const classes = hierarchy.lineage(type.name).filter(({ isInput, isInterface }) => isInput && !isInterface);
  const fields = classes.flatMap((each) => each.fields).filter(({ isCompilerMade }) => !isCompilerMade);
  const methods = classes
    .flatMap((each) => each.methods)
    .filter((method) => !method.isSynthetic && !method.isConstructor && !method.isClassInitializer);
  return fields.length <= MAX_FIELDS && methods.length <= MAX_METHODS;
}
