import { Fault, nonNull } from "../engine/interruptions.js";
import { USER_ID, WORKING_FOLDER } from "../files/inode.js";
import type { JObject, JValue, Ref } from "../heap/values.js";
import { NANOS_PER_MILLI } from "../threads/clock.js";
import type { Vm } from "../vm.js";
import { type Native, type NativeLibrary, nothingToDo, RETRY } from "./native.js";

/** With fewer, the common pool would give each task of a `CompletableFuture` a thread of its own. */
export const PROCESSORS = 4;
export const VM_ARGUMENTS = ["-ea"];
/** What it takes to read the clock, so that a loop that waits for a time soon gets there. */
const CLOCK_READING_NANOS = 1000n;
const SIGNALS: Readonly<Record<string, number>> = { HUP: 1, INT: 2, TERM: 15 };

/** The machine that the program sees. It is the same on every host. */
export const SYSTEM: NativeLibrary = {
  "java/lang/System": (vm) => {
    const { clock, heap, strings } = vm;
    const { statics } = vm.classes.platform("java/lang/System");
    const setter = (name: string) => (stream: Ref) => heap.set(statics, name, stream);
    return {
      setIn0: setter("in"),
      setOut0: setter("out"),
      setErr0: setter("err"),
      currentTimeMillis: () => readClock(vm) / NANOS_PER_MILLI,
      nanoTime: () => (readClock(vm), clock.now),
      mapLibraryName: (name: Ref) => strings.make(`lib${strings.textOf(nonNull(name))}.so`),
    };
  },
  "java/lang/Runtime": (vm) => {
    const { collector, control, limits } = vm;
    return {
      availableProcessors: () => PROCESSORS,
      maxMemory: () => BigInt(limits.heapBytes),
      totalMemory: () => BigInt(limits.heapBytes),
      freeMemory: () => freeMemory(vm),
      gc: () => control.later(() => (collector.collect(), vm.threads.block(undefined, () => undefined))),
    };
  },
  "java/lang/Shutdown": ({ control, dispatcher, probe }) => ({
    beforeHalt: nothingToDo,
    halt0: (status: number) =>
      probe.passes({ kind: "halt" }) ? control.later(() => dispatcher.end({ kind: "exit", status })) : RETRY,
  }),
  "java/lang/ProcessEnvironment": ({ heap }) => ({ environ: () => heap.arrayOf("[B", []) }),
  "jdk/internal/util/SystemProps$Raw": (vm) => ({
    vmProperties: () => vm.strings.array(Object.entries({ ...vmProperties(vm), ...vm.properties }).flat()),
    platformProperties() {
      const { fields, statics } = vm.classes.platform("jdk/internal/util/SystemProps$Raw");
      const values: (string | undefined)[] = [];
      for (const { name, key } of fields)
        if (name.endsWith("_NDX")) values[statics[key] as number] = PLATFORM_PROPERTIES[name.slice(1, -4)];
      return vm.strings.array([...values]);
    },
  }),
  "jdk/internal/misc/VM": (vm) => ({
    initialize: nothingToDo,
    initializeFromArchive: nothingToDo,
    getRuntimeArguments: () => vm.strings.array(VM_ARGUMENTS),
    getNanoTimeAdjustment(seconds: bigint) {
      const adjustment = readClock(vm) - seconds * 1_000_000_000n;
      // -1 asks for a nearer offset.
      return BigInt.asIntN(62, adjustment) === adjustment ? adjustment : -1n;
    },
    ...Object.fromEntries(["getuid", "geteuid", "getgid", "getegid"].map((name) => [name, () => BigInt(USER_ID)])),
  }),
  "jdk/internal/misc/CDS": () => ({
    getCDSConfigStatus: () => 0,
    isDumpingClassList0: () => false,
    isDumpingArchive0: () => false,
    isSharingEnabled0: () => false,
    initializeFromArchive: nothingToDo,
    // It salts `Set.of` and `Map.of`; 0 would take the salt from the clock.
    getRandomSeedForDumping: () => 1n,
  }),
  "jdk/internal/misc/PreviewFeatures": () => ({ isPreviewEnabled: () => true }),
  // A program that clears `user.timezone` gets here.
  "java/util/TimeZone": ({ strings }) => ({ getSystemTimeZoneID: () => strings.make("UTC") }),
  // No signal ever reaches the program.
  "jdk/internal/misc/Signal": ({ strings }) => ({
    findSignal0: (name: JObject) => (Object.hasOwn(SIGNALS, strings.textOf(name)) ? SIGNALS[strings.textOf(name)] : -1),
    handle0: () => 0n,
  }),
  // The JDK's own libraries are these tables.
  "jdk/internal/loader/BootLoader": () => ({ loadLibrary: nothingToDo }),
  "java/lang/ClassLoader": (vm) => ({
    loadLibrary: (caller: Ref, library: JObject) => loadLibrary(vm, caller, library),
  }),
  // No security manager is ever installed, and null stands for code with every permission.
  "java/security/AccessController": (): Record<string, Native> => ({
    getStackAccessControlContext: () => null,
    getInheritedAccessControlContext: () => null,
    getProtectionDomain: () => null,
    ensureMaterializedForStackWalk: nothingToDo,
  }),
};

const PLATFORM_PROPERTIES: Readonly<Record<string, string>> = {
  display_language: "en",
  display_country: "US",
  format_language: "en",
  format_country: "US",
  file_encoding: "UTF-8",
  native_encoding: "UTF-8",
  sun_jnu_encoding: "UTF-8",
  file_separator: "/",
  path_separator: ":",
  line_separator: "\n",
  java_io_tmpdir: "/tmp",
  os_name: "Linux",
  os_arch: "amd64",
  os_version: "6.0",
  sun_arch_data_model: "64",
  sun_cpu_endian: "little",
  sun_io_unicode_encoding: "UnicodeLittle",
  user_dir: WORKING_FOLDER,
  user_home: WORKING_FOLDER,
  user_name: "user",
};

function vmProperties({ jdk }: Vm): Record<string, string> {
  return {
    "java.home": jdk.home,
    // The library starts alike for every program; `boot` then gives it the class path.
    "java.class.path": "/",
    "java.library.path": "",
    "sun.boot.library.path": `${jdk.home}/lib`,
    "java.vm.name": "Interlint VM",
    "java.vm.vendor": "Interlint",
    "java.vm.version": `${jdk.feature}`,
    "java.vm.info": "mixed mode",
    "java.vm.specification.name": "Java Virtual Machine Specification",
    "java.vm.specification.vendor": "Oracle Corporation",
    "java.vm.specification.version": `${jdk.feature}`,
    "jdk.debug": "release",
    "user.timezone": "UTC",
    // Reflection then calls natives, and spins no classes.
    "sun.reflect.inflationThreshold": `${2 ** 31 - 1}`,
  };
}

export function freeMemory({ collector, cpu, limits }: Vm): bigint {
  return BigInt(Math.max(limits.heapBytes - collector.liveBytes - cpu.allocated, 0));
}

function readClock({ clock }: Vm): bigint {
  clock.advanceBy(CLOCK_READING_NANOS);
  return clock.wallNanos;
}

function loadLibrary({ heap, mirrors, strings }: Vm, caller: Ref, library: JObject): JValue {
  if (caller !== null && mirrors.classOf(caller).origin.kind === "platform") return null;
  const name = strings.textOf(library.type.name === "java/lang/String" ? library : heap.get<JObject>(library, "path"));
  throw new Fault(`the program tried to load the native library ${name}, and the VM runs none`);
}
