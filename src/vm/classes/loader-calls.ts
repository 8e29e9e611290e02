import { Detour, JavaError } from "../engine/interruptions.js";
import type { JObject, JValue, Ref } from "../heap/values.js";
import type { JThread } from "../threads/thread.js";
import type { Vm } from "../vm.js";
import type { JClass } from "./runtime-class.js";

/** A class that is being defined, and waits for one of its supertypes. */
interface Derivation {
  readonly loader: Ref;
  readonly name: string;
}

/** Calls the program's own class loaders (JVMS 5.3.2). */
export class LoaderCalls {
  private readonly derivations = new Map<JThread, readonly Derivation[]>();

  constructor(private readonly vm: Vm) {}

  /** An action that records what the loader gives, or else ends as `fail` does with the reason. */
  ask(loader: JObject, name: string, fail: (reason: JObject | JavaError) => JValue): undefined {
    const { classes, control, heap, mirrors, strings } = this.vm;
    const accept = (mirror: JValue): JValue => {
      const type = mirror === null ? undefined : mirrors.classOf(mirror as JObject);
      return type?.name === name ? void classes.record(loader, type) : fail(notFound(name));
    };
    const call = (): undefined => {
      // Another thread may have got there first.
      if (classes.findLoaded(name, loader) !== undefined) return undefined;
      const args = [strings.make(name.replaceAll("/", "."))];
      return control.callVirtual(loader, "loadClass", "(Ljava/lang/String;)Ljava/lang/Class;", args, accept, fail);
    };
    // A loader that is not parallel capable may rely on the VM to lock it.
    return heap.get(loader, "parallelLockMap") === null ? this.holding(loader, call) : call();
  }

  /** Gives what `find` does. If the loaders that it calls come back to this class, that is its own supertype. */
  findSupertypes(loader: Ref, name: string, find: () => JClass[]): JClass[] {
    const { cpu, journal } = this.vm;
    const { thread } = cpu;
    const outer = this.derivations.get(thread);
    if (outer?.some((other) => other.loader === loader && other.name === name))
      throw new JavaError("java/lang/ClassCircularityError", name);
    try {
      return find();
    } catch (error) {
      if (!(error instanceof Detour)) throw error;
      throw new Detour(() => {
        journal.put(this.derivations, thread, [...(outer ?? []), { loader, name }]);
        return this.ending(error.action, () => void journal.put(this.derivations, thread, outer));
      });
    }
  }

  private holding(loader: JObject, action: () => JValue): undefined {
    const { control, monitors } = this.vm;
    if (!monitors.enter(loader)) return control.later(() => this.holding(loader, action));
    const exit = (): undefined => {
      const entries = loader.header?.entries;
      monitors.exit(loader);
      // The scheduler may put a release off.
      return loader.header?.entries === entries ? control.later(exit) : undefined;
    };
    return this.ending(action, exit);
  }

  /** As `try` and `finally`. */
  private ending(action: () => JValue, end: () => undefined): undefined {
    const { control } = this.vm;
    return control.later(action, end, (thrown) => control.later(end, () => control.throwObject(thrown)));
  }
}

export function notFound(name: string): JavaError {
  return new JavaError("java/lang/ClassNotFoundException", name.replaceAll("/", "."));
}
