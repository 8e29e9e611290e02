import { notFound } from "../classes/loader-calls.js";
import { InitState, type JClass } from "../classes/runtime-class.js";
import { JavaError, nonNull } from "../engine/interruptions.js";
import { type ByteArray, bytesOf, type JObject, type Ref, type RefArray } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { type NativeLibrary, nothingToDo } from "./native.js";

// The flags of `defineClass0`.
const NESTMATE = 1;
const HIDDEN = 2;

export const CLASS_LOADING: NativeLibrary = {
  "java/lang/Class": (vm) => ({
    forName0(name: Ref, initialises: number, loader: Ref) {
      const text = vm.strings.textOf(nonNull(name));
      const type = text.includes("/") ? undefined : vm.classes.load(internal(text), loader);
      if (type === undefined) throw missing(text, loader);
      if (initialises) vm.initialiser.require(type);
      return vm.mirrors.of(type);
    },
  }),
  "java/lang/ClassLoader": (vm) => {
    const { classes, control, heap, memory, mirrors, strings } = vm;
    const find = (name: JObject, loader: Ref): Ref => {
      const text = strings.textOf(name);
      const type = /[/[]/.test(text) ? undefined : classes.findLoaded(internal(text), loader);
      return type === undefined ? null : mirrors.of(type);
    };
    return {
      findBootstrapClass: (name: JObject) => find(name, null),
      // For a built-in loader this finds all that it could load, so its own code for that never runs.
      findLoadedClass0: (self: JObject, name: JObject) => find(name, self),
      defineClass1: (loader: Ref, name: Ref, bytes: Ref, start: number, length: number, domain: Ref) =>
        mirrors.of(define(vm, slice(bytes, start, length), loader, name, domain)),
      defineClass2(loader: Ref, name: Ref, buffer: JObject, start: number, length: number, domain: Ref) {
        const bytes = memory.read(heap.get<bigint>(buffer, "address") + BigInt(start), length);
        return mirrors.of(define(vm, Buffer.from(bytes), loader, name, domain));
      },
      defineClass0(
        loader: Ref,
        lookup: Ref,
        name: Ref,
        bytes: Ref,
        start: number,
        length: number,
        domain: Ref,
        initialises: number,
        flags: number,
        data: Ref,
      ) {
        const host = flags & NESTMATE ? mirrors.classOf(lookup) : null;
        const hidden =
          flags & HIDDEN ? { host, suffix: `0x${vm.clock.steps.toString(16).padStart(16, "0")}` } : undefined;
        const type = define(vm, slice(bytes, start, length), loader, name, domain, hidden);
        const mirror = mirrors.of(type);
        heap.set(mirror, "classData", data);
        return initialises
          ? control.later(
              () => vm.initialiser.initialise(type),
              () => mirror,
            )
          : mirror;
      },
      retrieveDirectives() {
        const none = (): JObject => heap.newArray(classes.platform("[Z"), 0);
        const lists = {
          classes: strings.array([]),
          classEnabled: none(),
          packages: strings.array([]),
          packageEnabled: none(),
        };
        return heap.build("java/lang/AssertionStatusDirectives", { ...lists, deflt: 1 });
      },
    };
  },
  "jdk/internal/misc/Unsafe": (vm) => ({
    defineClass0: (_: JObject, name: Ref, bytes: Ref, start: number, length: number, loader: Ref, domain: Ref) =>
      vm.mirrors.of(define(vm, slice(bytes, start, length), loader, name, domain)),
  }),
  "jdk/internal/loader/BootLoader": (vm) => ({
    setBootLoaderUnnamedModule0: (module: JObject) => void (vm.mirrors.bootUnnamedModule = module),
    getSystemPackageLocation(name: JObject) {
      const module = bootModuleOf(vm, vm.strings.textOf(name));
      return module === undefined ? null : vm.strings.make(`jrt:/${module}`);
    },
    // What is loaded outlives rollbacks, and so must not show. What is initialised does not.
    getSystemPackageNames() {
      const used = [...vm.classes.all()].filter(
        (type) => type.file && type.initialisation.state !== InitState.Pending && vm.mirrors.loaderOf(type) === null,
      );
      const names = new Set(used.map(({ packageName }) => packageName));
      return vm.strings.array([...names].filter((name) => bootModuleOf(vm, name)).sort());
    },
  }),
  // Reflection checks access in Java, against the `Module` objects. The VM's linker knows no modules.
  "java/lang/Module": ({ journal, mirrors }) => ({
    defineModule0(module: JObject, _isOpen: number, version: Ref, _location: Ref, packages: RefArray) {
      mirrors.defineModule(module, packages);
      journal.setPeer(module, version ?? undefined);
    },
    addReads0: nothingToDo,
    addExports0: nothingToDo,
    addExportsToAll0: nothingToDo,
    addExportsToAllUnnamed0: nothingToDo,
  }),
};

function bootModuleOf({ heap, jdk, mirrors }: Vm, packageName: string): string | undefined {
  // The image also lists a module under the parents of its packages.
  return jdk.modulesOf(packageName).find((name) => {
    const module = mirrors.modules.get(name);
    return (
      module && heap.get(module, "loader") === null && mirrors.packagesOf(module).map(internal).includes(packageName)
    );
  });
}

/** A loader names the class that it was asked for, with dots. Where none is asked, the name is the VM's. */
function missing(name: string, loader: Ref): JavaError {
  const asked = loader === null ? undefined : /^(?:\[+L([^[/;]+);|([^[/]*))$/.exec(name);
  return asked
    ? notFound(asked[1] ?? asked[2])
    : new JavaError("java/lang/ClassNotFoundException", name.includes("/") ? name : internal(name));
}

function internal(name: string): string {
  return name.replaceAll(".", "/");
}

function slice(array: Ref, start: number, length: number): Buffer {
  const { elements } = nonNull(array) as ByteArray;
  if (start < 0 || length < 0 || start + length > elements.length)
    throw new JavaError("java/lang/ArrayIndexOutOfBoundsException");
  return bytesOf(elements.slice(start, start + length));
}

function define(vm: Vm, bytes: Buffer, loader: Ref, name: Ref, domain: Ref, hidden?: JClass["hidden"]): JClass {
  const type = vm.classes.define(bytes, loader, name === null ? undefined : internal(vm.strings.textOf(name)), hidden);
  const mirror = vm.mirrors.of(type);
  type.protectionDomain = domain;
  if (mirror.type.findField("protectionDomain")) vm.heap.set(mirror, "protectionDomain", domain);
  return type;
}
