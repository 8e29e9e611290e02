import type { JObject, JValue, Ref } from "../heap/values.js";

/**
 * What a native, the linker or an action throws to stop its operation; `Control.absorb` acts on it. These are no
 * `Error`s, since capturing a JavaScript stack would cost more than all the rest.
 */
export abstract class Interruption {}

/** Throws a new exception of a class of the JDK in the Java program. */
export class JavaError extends Interruption {
  constructor(
    readonly className: string,
    readonly message?: string,
    readonly cause?: JavaError | JObject,
  ) {
    super();
  }
}

/** Java code must run first. The operation, which must have changed nothing yet, then starts again. */
export class Detour extends Interruption {
  constructor(readonly action: () => JValue) {
    super();
  }
}

/** The VM cannot or will not go on. The run ends with this message and the Java stack. */
export class Fault extends Interruption {
  constructor(readonly message: string) {
    super();
  }
}

export function nonNull<Type extends Ref>(reference: Type): NonNullable<Type> {
  if (reference === null) throw new JavaError("java/lang/NullPointerException");
  return reference;
}
