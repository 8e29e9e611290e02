import { ACC_ABSTRACT, ACC_FINAL } from "../../../classfile/access-flags.js";
import type { JClass, JMethod } from "../../../vm/classes/runtime-class.js";
import { Approach } from "./approach.js";
import type { Library } from "./library.js";
import { mentionsOf } from "./mentions.js";
import { isAccessible, type Operation, operationFor, readingOf, stubOfInterface } from "./operations.js";
import { parametersOf } from "../plans/plan.js";
import { isOfTheSystem } from "../plans/platform-values.js";

const MAX_SUBTYPES = 24;
const MAX_CONSTANTS = 12;
const MAX_FACTORY_LEVEL = 4;

/** What the class itself offers: constructors, factories, constants and a stub. The easiest come first. */
export function nearProducersOf(library: Library, type: JClass): Operation[] {
  if (isOfTheSystem(type)) return [];
  const fits = (descriptor: string): boolean => library.findType(descriptor)?.isSubtypeOf(type) ?? false;
  const methods = type.methods.filter(
    (method) => method.name === "<init>" || (method.isStatic && fits(method.type.returns)),
  );
  const constants = type.fields.filter((field) => field.isStatic && fits(field.descriptor)).slice(0, MAX_CONSTANTS);
  return easiestFirst([
    ...methods.flatMap((method) => operationFor(library, method) ?? []),
    ...constants.flatMap((field) => readingOf(library, field) ?? []),
    ...(type.isInterface ? [stubOfInterface(library, type) ?? []].flat() : []),
  ]);
}

/** What the rest of the class path offers. A call that is declared to give a supertype may or may not give the class. */
export function farProducersOf(library: Library, type: JClass): Operation[] {
  if (type.origin.kind === "platform" && /^java\/(?:lang|util|io)\//.test(type.name)) return [];
  const subtypes = type.access & ACC_FINAL ? [] : library.subtypesOf(type).slice(0, MAX_SUBTYPES);
  const concrete = [type, ...subtypes].filter(({ access }) => !(access & ACC_ABSTRACT));
  const hidden = concrete.filter((each) => !isAccessible(library, each) || nearProducersOf(library, each).length === 0);
  const found = [
    ...subtypes.flatMap((subtype) =>
      nearProducersOf(library, subtype)
        .filter(({ kind }) => kind !== "stub")
        .slice(0, 4),
    ),
    ...declaredToGive(library, type),
    ...hidden.slice(0, 3).flatMap((each) => leadingTo(library, each, type)),
  ];
  return easiestFirst([...new Map(found.map((each) => [keyOf(each), each])).values()]);
}

export function keyOf({ kind, owner, name, descriptor, receiver }: Operation): string {
  return `${kind} ${receiver?.name ?? owner}.${name}${descriptor}`;
}

function declaredToGive(library: Library, type: JClass): Operation[] {
  const namesIt = ({ descriptor }: { descriptor: string }): boolean => descriptor.endsWith(type.descriptor);
  const gives = (method: JMethod): boolean => {
    if (!method.isStatic && method.owner.isSubtypeOf(type)) return false;
    if (method.type.returns === type.descriptor) return true;
    const { reads, calls } = mentionsOf(method);
    return !type.isInterface && mayGive(library, method, type) && (reads.some(namesIt) || calls.some(namesIt));
  };
  return library
    .classesNaming(type)
    .flatMap((user) => [
      ...user.methods.flatMap((method) => (gives(method) && operationFor(library, method)) || []),
      ...user.fields.flatMap((field) => (field.descriptor === type.descriptor && readingOf(library, field)) || []),
    ]);
}

/** The calls that construct an instance of `made` on their way, and could return it. */
function leadingTo(library: Library, made: JClass, wanted: JClass): Operation[] {
  const approach = new Approach(
    library,
    made.methods.filter(({ name }) => name === "<init>"),
    MAX_FACTORY_LEVEL,
  );
  const fitting = (): Operation[] =>
    approach.entries.flatMap(({ operation, method }) =>
      method && mayGive(library, method, made) && !operation.receiver?.isSubtypeOf(wanted) ? operation : [],
    );
  while (fitting().length === 0 && approach.widen());
  return fitting();
}

function mayGive(library: Library, method: JMethod, type: JClass): boolean {
  const declared = library.findType(method.type.returns);
  return declared?.superclass !== undefined && type.isSubtypeOf(declared);
}

/** A rough measure of what the arguments take to make. */
export function difficultyOf(operation: Operation): number {
  const costOf = (type: string): number => (type.length === 1 ? 1 : /^\[*(?:.$|Ljava\/)/.test(type) ? 1.5 : 4);
  const own = { new: 0, array: 0, static: 0.5, field: 2, stub: 2, call: 0 }[operation.kind];
  return parametersOf(operation).reduce((sum, type) => sum + costOf(type), own);
}

function easiestFirst(operations: Operation[]): Operation[] {
  return operations.sort((one, other) => difficultyOf(one) - difficultyOf(other));
}
