import { UsageError } from "../lint/options.js";

/** It qualifies a type: on a field it speaks of the value, and on a void method it does not compile. */
export const CHECKER_FRAMEWORK = "org.checkerframework.checker.lock.qual.GuardedBy";
/** These tell what an import on demand brings in. */
export const WELL_KNOWN = [
  "javax.annotation.concurrent.GuardedBy",
  "net.jcip.annotations.GuardedBy",
  "com.google.errorprone.annotations.concurrent.GuardedBy",
  "androidx.annotation.GuardedBy",
  "android.support.annotation.GuardedBy",
  CHECKER_FRAMEWORK,
];

/** @throws UsageError unless `name` can be written as the annotation. */
export function checkAnnotationName(name: string): void {
  if (!/^(?:[\p{ID_Start}_$][\p{ID_Continue}$]*\.)+GuardedBy$/u.test(name)) {
    throw new UsageError(`the annotation must be a qualified name such as ${WELL_KNOWN[0]}, not "${name}"`);
  }
  if (name === CHECKER_FRAMEWORK) throw new UsageError(`${name} guards values, and not fields or methods`);
}
