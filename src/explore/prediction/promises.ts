import { ACC_PRIVATE, ACC_PUBLIC, ACC_SYNTHETIC } from "../../classfile/access-flags.js";
import type { Annotation } from "../../classfile/annotations.js";
import type { JMethod } from "../../vm/classes/runtime-class.js";
import { isOwnClass } from "../scope.js";

const known = new WeakMap<JMethod, boolean>();

/** Whether `@Atomic` is on the method, on one that it overrides, or on its class if it is public. */
export function isPromisedAtomic(method: JMethod): boolean {
  let isPromised = known.get(method);
  if (isPromised === undefined) known.set(method, (isPromised = isOwnClass(method.owner) && hasPromise(method)));
  return isPromised;
}

function hasPromise(method: JMethod): boolean {
  const { owner, name, descriptor, access, member } = method;
  if (hasAtomic(member?.annotations)) return true;
  if (member === undefined || name.startsWith("<") || access & ACC_PRIVATE) return false;
  if (access & ACC_PUBLIC && !(access & ACC_SYNTHETIC) && hasAtomic(owner.file?.annotations)) return true;
  return (
    !method.isStatic &&
    [...owner.allSupertypes].some((type) => {
      const overridden = isOwnClass(type) ? type.declaredMethod(name, descriptor) : undefined;
      return (
        overridden !== undefined && !(overridden.access & ACC_PRIVATE) && hasAtomic(overridden.member?.annotations)
      );
    })
  );
}

function hasAtomic(annotations: readonly Annotation[] = []): boolean {
  return annotations.some(({ type }) => /(?:^|[/$])Atomic$/.test(type));
}
