import type { ArchiveEntry } from "../../../classpath/archive.js";
import { Fault, JavaError, nonNull } from "../../engine/interruptions.js";
import type { JObject, JValue, Ref } from "../../heap/values.js";
import type { Vm } from "../../vm.js";
import { type NativeLibrary, nothingToDo } from "../native.js";

const MAX_REMEMBERED = 4096;

/** Answers the JDK's look-ups in its own image from the one that the VM has open. */
export const RESOURCES: NativeLibrary = {
  "jdk/internal/loader/BuiltinClassLoader": (vm) => {
    const { control, heap, jdk, mirrors, strings } = vm;
    const holders = new Map<string, readonly string[]>();
    return {
      // Every look-up of a resource or a service asks this of three loaders, and in Java it opens every module.
      findMiscResource(self: JObject, name: JObject) {
        const text = strings.textOf(name);
        const all = holders.get(text) ?? [...mirrors.modules.keys()].filter((at) => jdk.image.find(`${at}/${text}`));
        if (vm.isBooted && holders.size < MAX_REMEMBERED) holders.set(text, all);
        const loader = self.type.name.endsWith("$BootClassLoader") ? null : self;
        const own = all.filter((module) => mirrors.loaderFor({ kind: "platform", module }) === loader);
        const collect = (urls: readonly Ref[]): JValue =>
          urls.length === own.length
            ? control.callStatic("java/util/Arrays", "asList", "([Ljava/lang/Object;)Ljava/util/List;", [
                heap.arrayOf("java/lang/Object", [...urls]),
              ])
            : control.callVirtual(
                self,
                "findResource",
                "(Ljava/lang/String;Ljava/lang/String;)Ljava/net/URL;",
                [strings.make(own[urls.length]), name],
                (url) => collect([...urls, url as Ref]),
              );
        return collect([]);
      },
    };
  },
  "jdk/internal/module/SystemModuleFinders$SystemModuleReader": (vm) => {
    const { control, heap, jdk, strings } = vm;
    const find = (self: JObject, name: Ref): ArchiveEntry | undefined => {
      const path = `${strings.textOf(heap.get<JObject>(self, "module"))}/${strings.textOf(nonNull(name))}`;
      if (heap.get<number>(self, "closed")) throw new JavaError("java/io/IOException", "ModuleReader is closed");
      return jdk.image.find(path);
    };
    const optional = (value: JValue): undefined =>
      control.callStatic("java/util/Optional", "ofNullable", "(Ljava/lang/Object;)Ljava/util/Optional;", [value]);
    return {
      containsImageLocation: (self: JObject, name: Ref) => find(self, name) !== undefined,
      read(self: JObject, name: Ref) {
        const entry = find(self, name);
        return entry === undefined ? optional(null) : byteBuffer(vm, entry.read(), optional);
      },
      release: nothingToDo,
    };
  },
  // For jrt URLs and the jrt file system, the JDK's reader gets only the index, and then each resource on demand.
  "jdk/internal/jimage/NativeImageBuffer": (vm) => ({
    getNativeMap(path: JObject) {
      const { home, image } = vm.jdk;
      const text = vm.strings.textOf(path);
      if (text !== `${home}/lib/modules`)
        throw new Fault(`the program tried to open ${text}, the image of another JDK`);
      return byteBuffer(vm, image.read(0, image.contents));
    },
  }),
  "jdk/internal/jimage/BasicImageReader": (vm) => ({
    readBuffer(_: JObject, start: bigint, size: bigint) {
      const { image } = vm.jdk;
      if (start < 0n || size < 0n || start + size > image.size)
        throw new JavaError("java/lang/IndexOutOfBoundsException");
      return byteBuffer(vm, image.read(Number(start), Number(start + size)));
    },
  }),
};

export function byteBuffer({ control, heap }: Vm, bytes: Uint8Array, then?: (buffer: JValue) => JValue): undefined {
  return control.callStatic("java/nio/ByteBuffer", "wrap", "([B)Ljava/nio/ByteBuffer;", [heap.bytes(bytes)], then);
}
