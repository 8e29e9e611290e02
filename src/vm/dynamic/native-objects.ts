import { ACC_PUBLIC } from "../../classfile/access-flags.js";
import type { JClass, JMethod } from "../classes/runtime-class.js";
import type { JObject, JValue } from "../heap/values.js";
import type { Native, NativeResult } from "../natives/native.js";
import type { Vm } from "../vm.js";
import { addMethod, spinSubclass } from "./spun-classes.js";

/**
 * Objects of a class of the JDK whose one method is a native of their own. With them reflection needs no
 * `java.lang.invoke`. They stay inside the JDK, which calls nothing else on them.
 */
abstract class NativeObjects {
  readonly type: JClass;
  readonly method: JMethod;

  constructor(
    private readonly vm: Vm,
    superclass: string,
    name: string,
    descriptor: string,
  ) {
    this.type = spinSubclass(vm.classes.platform(superclass));
    const forward = (self: JObject, ...args: JValue[]): NativeResult =>
      (self.header?.peer as (...args: JValue[]) => NativeResult)(...args);
    this.method = addMethod(this.type, name, descriptor, forward, ACC_PUBLIC);
  }

  /** `native` must hold no object that only it keeps alive. */
  make(native: Native): JObject {
    const object = this.vm.heap.allocate(this.type);
    this.vm.journal.setPeer(object, native);
    return object;
  }
}

/** The native gets the arguments of `invokeExact` as they are. */
export class NativeHandles extends NativeObjects {
  constructor(vm: Vm) {
    super(vm, "java/lang/invoke/MethodHandle", "invokeExact", "([Ljava/lang/Object;)Ljava/lang/Object;");
  }
}

export class NativeConstructors extends NativeObjects {
  constructor(vm: Vm) {
    super(vm, "jdk/internal/reflect/ConstructorAccessorImpl", "newInstance", "([Ljava/lang/Object;)Ljava/lang/Object;");
  }
}
