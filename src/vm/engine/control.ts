import { selectMethod } from "../classes/members.js";
import type { JMethod } from "../classes/runtime-class.js";
import type { JObject, JValue } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { type Cpu, Signal } from "./cpu.js";
import { type Catcher, type Continuation, NativeFrame } from "./frames.js";
import { Detour, Fault, JavaError } from "./interruptions.js";

/**
 * How natives call Java, throw, and see the stack. Each method only arranges what happens next, so its caller must
 * return at once: `return control.call(…)`. The last continuation's result is the result of the native.
 */
export class Control {
  private readonly cpu: Cpu;

  constructor(private readonly vm: Vm) {
    this.cpu = vm.cpu;
  }

  /** Runs `action` once the thread's whole stack is on the heap, and `then` or `otherwise` on how that ends. */
  later(action: () => JValue, then?: Continuation, otherwise?: Catcher, holds?: readonly JValue[]): undefined {
    const { cpu } = this;
    cpu.signal = Signal.Unwinding;
    cpu.unwound.push(new NativeFrame(action, undefined, holds));
    if (then !== undefined || otherwise !== undefined) cpu.unwound.push(new NativeFrame(then, otherwise));
    return undefined;
  }

  /** Calls exactly this method, after initialising the class of a static one. */
  call(method: JMethod, args: readonly JValue[], then?: Continuation, otherwise?: Catcher): undefined {
    const { engine, initialiser } = this.vm;
    const action = (): JValue => {
      if (method.isStatic && method.name !== "<clinit>") initialiser.require(method.owner);
      return engine.entryOf(method)(...args, (this.cpu.thread.top?.depth ?? 0) + 1);
    };
    return this.later(action, then, otherwise, args);
  }

  callStatic(
    className: string,
    name: string,
    descriptor: string,
    args: readonly JValue[],
    then?: Continuation,
  ): undefined {
    return this.call(this.vm.classes.platform(className).methodNamed(name, descriptor), args, then);
  }

  /** Calls a method that a class of the JDK declares, or what overrides it. */
  callVirtual(
    receiver: JObject,
    name: string,
    descriptor: string,
    args: readonly JValue[],
    then?: Continuation,
    otherwise?: Catcher,
  ): undefined {
    const { type } = receiver;
    const declared = type.ancestors.find((ancestor) => ancestor.declaredMethod(name, descriptor)) ?? type;
    return this.call(selectMethod(type, declared.methodNamed(name, descriptor)), [receiver, ...args], then, otherwise);
  }

  /** `new` of a class of the JDK. */
  construct(
    className: string,
    descriptor: string,
    args: readonly JValue[],
    then?: (object: JObject) => JValue,
  ): undefined {
    const { classes, heap, initialiser } = this.vm;
    return this.later(() => {
      const type = classes.platform(className);
      initialiser.require(type);
      const object = heap.allocate(type);
      return this.call(type.methodNamed("<init>", descriptor), [object, ...args], () => (then ? then(object) : object));
    });
  }

  throwObject(exception: JObject): undefined {
    this.cpu.signal = Signal.Thrown;
    this.cpu.exception = exception;
    return undefined;
  }

  /** As throwing the `JavaError`, without JavaScript's cost for that. */
  raise(error: JavaError): undefined {
    return this.materialise(error, (exception) => this.throwObject(exception));
  }

  /** Acts on an `Interruption`, and rethrows anything else. After a detour it runs `retry`. */
  absorb(error: unknown, retry?: () => JValue): undefined {
    if (error instanceof JavaError) return this.raise(error);
    if (error instanceof Detour) return this.later(error.action, retry && (() => retry()));
    if (error instanceof Fault) return this.later(() => this.vm.dispatcher.fault(error.message));
    throw error;
  }

  private materialise({ className, message, cause }: JavaError, then: (exception: JObject) => JValue): undefined {
    const { heap, strings } = this.vm;
    const [descriptor, args] = message === undefined ? ["()V", []] : ["(Ljava/lang/String;)V", [strings.make(message)]];
    const withCause = (made?: JObject): undefined =>
      this.construct(className, descriptor, args, (exception) => {
        if (made !== undefined) heap.set(exception, "cause", made);
        return then(exception);
      });
    return cause instanceof JavaError ? this.materialise(cause, withCause) : withCause(cause);
  }
}
