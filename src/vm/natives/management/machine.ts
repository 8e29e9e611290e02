import { InitState } from "../../classes/runtime-class.js";
import { JavaError } from "../../engine/interruptions.js";
import { Descriptors, MAX_DESCRIPTORS } from "../../files/descriptors.js";
import type { ByteArray, JObject } from "../../heap/values.js";
import { NANOS_PER_MILLI, START_MILLIS } from "../../threads/clock.js";
import type { Vm } from "../../vm.js";
import { byteBuffer } from "../files/resources.js";
import { type NativeLibrary, nothingToDo } from "../native.js";
import { PROCESS_ID } from "../processes.js";
import { freeMemory, PROCESSORS, VM_ARGUMENTS } from "../system.js";

/** The management interfaces define this value for what is not available. */
const UNKNOWN = -1;

/** The beans for the runtime, the memory and the operating system, and the JDK's performance counters. */
export const MACHINE_BEANS: NativeLibrary = {
  "sun/management/VMManagementImpl": (vm) => {
    const { classes, clock, heap, strings, threads } = vm;
    return {
      getVersion0: () => strings.make("4.0"),
      initOptionalSupportFields() {
        const { statics } = classes.platform("sun/management/VMManagementImpl");
        for (const name of ["objectMonitorUsageSupport", "synchronizerUsageSupport"]) heap.set(statics, name, 1);
      },
      isThreadContentionMonitoringEnabled: () => false,
      isThreadCpuTimeEnabled: () => false,
      isThreadAllocatedMemoryEnabled: () => false,
      getVerboseClass: () => false,
      getVerboseGC: () => false,
      // Which classes are loaded depends on what ran before a rollback. Which are initialised does not.
      getTotalClassCount: () =>
        BigInt(
          [...classes.all()].filter((type) => type.file && type.initialisation.state !== InitState.Pending).length,
        ),
      getUnloadedClassCount: () => 0n,
      getProcessId: () => Number(PROCESS_ID),
      getVmArguments0: () => strings.array(VM_ARGUMENTS),
      getStartupTime: () => START_MILLIS,
      getUptime0: () => clock.now / NANOS_PER_MILLI,
      getAvailableProcessors: () => PROCESSORS,
      getTotalThreadCount: () => BigInt(threads.started),
      getLiveThreadCount: () => threads.all.length,
      getPeakThreadCount: () => threads.peak,
      getDaemonThreadCount: () => threads.all.filter(({ isDaemon }) => isDaemon).length,
    };
  },
  // The heap is not divided into pools, and nothing is counted outside it.
  "sun/management/MemoryImpl": (vm) => ({
    getMemoryPools0: () => vm.heap.arrayOf("java/lang/management/MemoryPoolMXBean", []),
    getMemoryManagers0: () => vm.heap.arrayOf("java/lang/management/MemoryManagerMXBean", []),
    getMemoryUsage0(_: JObject, isHeap: number) {
      const all = totalMemory(vm);
      const usage = isHeap ? [all, all - freeMemory(vm), all, all] : [0n, 0n, 0n, BigInt(UNKNOWN)];
      return vm.control.construct("java/lang/management/MemoryUsage", "(JJJJ)V", usage);
    },
  }),
  "com/sun/management/internal/OperatingSystemImpl": (vm) => ({
    initialize0: nothingToDo,
    getCommittedVirtualMemorySize0: () => BigInt(UNKNOWN),
    getTotalMemorySize0: () => totalMemory(vm),
    getFreeMemorySize0: () => freeMemory(vm),
    getTotalSwapSpaceSize0: () => 0n,
    getFreeSwapSpaceSize0: () => 0n,
    getMaxFileDescriptorCount0: () => BigInt(MAX_DESCRIPTORS),
    getOpenFileDescriptorCount0: () => BigInt(vm.part(Descriptors).count),
    getProcessCpuTime0: () => BigInt(UNKNOWN),
    getProcessCpuLoad0: () => UNKNOWN,
    getCpuLoad0: () => UNKNOWN,
  }),
  "jdk/internal/platform/CgroupMetrics": () => ({ isUseContainerSupport: () => false }),
  // The VM has none of HotSpot's options, and no flight recorder.
  "com/sun/management/internal/Flag": ({ strings }) => ({
    initialize: nothingToDo,
    getAllFlagNames: () => strings.array([]),
    getInternalFlagCount: () => 0,
    getFlags: () => 0,
  }),
  "jdk/jfr/internal/JVM": () => ({
    registerNatives() {
      throw new JavaError("java/lang/UnsatisfiedLinkError", "this VM has no flight recorder");
    },
  }),
  // No other process reads a counter, so any buffer will do.
  "jdk/internal/perf/Perf": (vm) => ({
    createLong: (_: JObject, _name: JObject, _variability: number, _units: number, value: bigint) =>
      byteBuffer(vm, new Uint8Array(BigInt64Array.of(value).buffer)),
    createByteArray(_: JObject, _name: JObject, _variability: number, _units: number, value: ByteArray, size: number) {
      const bytes = new Uint8Array(size);
      bytes.set(value.elements.subarray(0, size));
      return byteBuffer(vm, bytes);
    },
    highResCounter: () => vm.clock.now,
    highResFrequency: () => 1000n * NANOS_PER_MILLI,
  }),
};

function totalMemory({ limits }: Vm): bigint {
  return BigInt(limits.heapBytes);
}
