import type { Annotation } from "../../classfile/annotations.js";
import type { Field, JavaClass } from "../../program/declarations.js";
import type { Hierarchy } from "../../program/hierarchy.js";
import { memo } from "../../program/memo.js";
import { MethodTable, typeNames, words } from "../../program/models/method-table.js";
import {
  CHANGEABLE_TYPES,
  FENCES,
  FILLERS,
  GENERATED_PREFIXES,
  INERT_TYPES,
  INTERFACE_PACKAGES,
  INTERFACE_TYPES,
  OTHER_IMMUTABLES,
  PAUSES,
  RESOURCE_TYPES,
  SCOPE_ANNOTATIONS,
  SINGLETON_ANNOTATIONS,
  VALUE_TYPES,
} from "../../program/models/publication.js";
import { TOOL_TYPES } from "../../program/models/stateful-objects.js";

/** Looks up this layer's library models. */
export class Knowledge {
  readonly pauses: MethodTable<true>;
  readonly fences: MethodTable<true>;
  readonly fillers: MethodTable<true>;
  readonly isValue = this.among(VALUE_TYPES);
  readonly isChangeable = this.among(CHANGEABLE_TYPES);
  readonly isResource = this.among(RESOURCE_TYPES);
  readonly isTool = this.among(TOOL_TYPES);
  private readonly isComponent = this.among(INTERFACE_TYPES);
  readonly isInert = this.among(INERT_TYPES);
  readonly isCollection = this.among("java.util.Collection java.util.Map");

  constructor(private readonly hierarchy: Hierarchy) {
    this.pauses = new MethodTable(PAUSES, hierarchy);
    this.fences = new MethodTable(FENCES, hierarchy);
    this.fillers = new MethodTable(FILLERS, hierarchy);
  }

  /** The field is in a class of a user interface, or holds a part of one. */
  isUserInterface({ owner, type }: Field): boolean {
    const { hierarchy } = this;
    const packages = typeNames(INTERFACE_PACKAGES);
    const isInToolkit = (name: string): boolean => packages.some((prefix) => name.startsWith(prefix));
    return [type, ...hierarchy.enclosingClasses(owner).map(({ name }) => name)].some(
      (name) => this.isComponent(name) || [...hierarchy.supertypes(name)].some(isInToolkit),
    );
  }

  /** The class itself, or the supertype, that is annotated `@Immutable`. */
  promiserOf(type: JavaClass): JavaClass | undefined {
    return this.hierarchy.lineage(type.name).find((above) => isPromise(above.annotation("Immutable")));
  }

  isGenerated(type: JavaClass): boolean {
    const name = type.name.slice(type.name.lastIndexOf("/") + 1);
    return (
      type.annotation("Generated") !== undefined || words(GENERATED_PREFIXES).some((each) => name.startsWith(each))
    );
  }

  singletonAnnotationOf(type: JavaClass): string | undefined {
    if (type.annotations.length === 0 || words(SCOPE_ANNOTATIONS).some((name) => type.annotation(name)))
      return undefined;
    return words(SINGLETON_ANNOTATIONS).find((name) => type.annotation(name));
  }

  private among(list: string): (type: string) => boolean {
    const names = new Set(typeNames(list));
    return memo((type: string) => [...this.hierarchy.supertypes(type)].some((above) => names.has(above)));
  }
}

function isPromise(annotation: Annotation | undefined): boolean {
  return annotation !== undefined && !typeNames(OTHER_IMMUTABLES).some((prefix) => annotation.type.startsWith(prefix));
}
