import { findAttribute } from "../../classfile/class-file.js";
import { Detour, JavaError } from "../engine/interruptions.js";
import type { JObject, JValue } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { InitState, type JClass } from "./runtime-class.js";

/** The fields of a `Throwable` that hold its stack trace. */
const TRACE_FIELDS = ["backtrace", "depth", "stackTrace"];

/** Class initialisation, with its lock and its errors (JVMS 5.5). */
export class Initialiser {
  constructor(private readonly vm: Vm) {}

  /** Whether the current thread may use the class: it is initialised, or that thread is at it. */
  isReady({ initialisation: { state, thread } }: JClass): boolean {
    return state === InitState.Done || (state === InitState.Running && thread === this.vm.cpu.thread);
  }

  /** As `isReady`, after initialising a class that has nothing to run. */
  isReadyAtOnce(type: JClass): boolean {
    return this.isReady(type) || this.finishAtOnce(type);
  }

  /** Returns only if the class is ready, and otherwise takes a detour that makes it so. */
  require(type: JClass): void {
    if (!this.isReadyAtOnce(type)) throw new Detour(() => this.initialise(type));
  }

  /** For `Control`'s actions: returns once the class is ready, or throws in Java. */
  initialise(type: JClass): undefined {
    const { control, cpu, journal, probe, threads } = this.vm;
    const { initialisation } = type;
    const again = (): undefined => this.initialise(type);
    if (probe.preempts({ kind: "initialise", type })) return control.later(again);
    if (this.isReady(type)) return undefined;
    if (initialisation.state === InitState.Running) return threads.block({ kind: "class", type }, again);
    if (initialisation.state === InitState.Failed) throw this.failedBefore(type);
    Object.assign(journal.touch(initialisation), { state: InitState.Running, thread: cpu.thread });
    probe.announce({ kind: "initialise", type });
    this.setConstants(type);
    const initialiser = type.declaredMethod("<clinit>", "()V");
    const fail = (thrown: JObject): undefined => {
      this.finish(type, thrown);
      return control.throwObject(thrown);
    };
    const failInOwnCode = (thrown: JObject): undefined => {
      if (thrown.type.isSubtypeOf(this.vm.classes.platform("java/lang/Error"))) return fail(thrown);
      this.finish(type, thrown);
      return control.construct("java/lang/ExceptionInInitializerError", "(Ljava/lang/Throwable;)V", [thrown], (error) =>
        control.throwObject(error),
      );
    };
    const finish = (): undefined => this.finish(type, null);
    const from = (supertypes: readonly JClass[]): undefined => {
      const index = supertypes.findIndex((supertype) => !this.isReady(supertype));
      if (index < 0) return initialiser ? control.call(initialiser, [], finish, failInOwnCode) : finish();
      return control.later(
        () => this.initialise(supertypes[index]),
        () => from(supertypes.slice(index + 1)),
        fail,
      );
    };
    return from(supertypesToInitialise(type));
  }

  private finishAtOnce(type: JClass): boolean {
    if (type.initialisation.state !== InitState.Pending || type.declaredMethod("<clinit>", "()V")) return false;
    const isDone = (supertype: JClass): boolean =>
      supertype.initialisation.state === InitState.Done || this.finishAtOnce(supertype);
    if (!supertypesToInitialise(type).every(isDone)) return false;
    this.setConstants(type);
    this.vm.journal.touch(type.initialisation).state = InitState.Done;
    type.isSettled = this.vm.journal.isFinal;
    return true;
  }

  private finish(type: JClass, failure: JObject | null): undefined {
    const { journal, probe } = this.vm;
    Object.assign(journal.touch(type.initialisation), { state: failure ? InitState.Failed : InitState.Done, failure });
    type.isSettled = failure === null && journal.isFinal;
    probe.announce({ kind: "initialised", type });
    return undefined;
  }

  private failedBefore(type: JClass): JavaError {
    const { heap, strings, threads } = this.vm;
    const failure = type.initialisation.failure as JObject;
    const message = heap.get(failure, "detailMessage");
    const thread = threads.nameOf(type.initialisation.thread ?? this.vm.cpu.thread);
    const first = `Exception ${failure.type.javaName}${message ? `: ${strings.textOf(message)}` : ""} [in thread "${thread}"]`;
    const cause = heap.build("java/lang/ExceptionInInitializerError", {
      detailMessage: strings.make(first),
      ...Object.fromEntries(TRACE_FIELDS.map((name) => [name, heap.get<JValue>(failure, name)])),
    });
    return new JavaError("java/lang/NoClassDefFoundError", `Could not initialize class ${type.javaName}`, cause);
  }

  private setConstants(type: JClass): void {
    const pool = type.file?.pool;
    for (const { isStatic, member, key } of type.fields) {
      const attribute = isStatic && pool && member && findAttribute(pool, member, "ConstantValue");
      if (!attribute) continue;
      const { kind, value } = pool.constant(attribute.u2());
      this.vm.journal.touch(type.statics)[key] = kind === "string" ? this.vm.strings.literal(value) : (value as JValue);
    }
  }
}

/** The superclass, then the superinterfaces that declare a default method, each after its own. */
function supertypesToInitialise(type: JClass): JClass[] {
  const withDefaults = (supertype: JClass): JClass[] => [
    ...supertype.interfaces.flatMap(withDefaults),
    ...(supertype.methods.some(({ isAbstract, isStatic }) => !isAbstract && !isStatic) ? [supertype] : []),
  ];
  return type.isInterface || type.superclass === undefined
    ? []
    : [type.superclass, ...type.interfaces.flatMap(withDefaults)];
}
