import { Fault } from "../../engine/interruptions.js";
import type { JObject } from "../../heap/values.js";
import type { Vm } from "../../vm.js";
import type { ClassNatives, NativeLibrary } from "../native.js";

const ONLY_MOUNT = { name: "memory", dir: "/", fstype: "tmpfs", opts: "rw" };

/** What differs between the file systems of Linux and macOS. */
export const FILE_STORES: NativeLibrary = {
  "sun/nio/fs/LinuxFileSystem": fileSystem,
  "sun/nio/fs/BsdFileSystem": fileSystem,
  "sun/nio/fs/MacOSXNativeDispatcher": () => ({
    // Names in memory are kept as they are given.
    normalizepath: (name: JObject) => name,
  }),
};

function fileSystem({ control, heap }: Vm): ClassNatives {
  return {
    getMountEntries() {
      const fields = Object.entries(ONLY_MOUNT).map(([name, text]) => [name, heap.bytes(Buffer.from(text))] as const);
      const mount = heap.build("sun/nio/fs/UnixMountEntry", Object.fromEntries(fields));
      return control.callStatic("java/util/List", "of", "(Ljava/lang/Object;)Ljava/util/List;", [mount]);
    },
    newWatchService() {
      throw new Fault("the program tried to watch files, and the VM has no WatchService");
    },
  };
}
