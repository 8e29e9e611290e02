import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { manifestOf } from "../../classes/class-path.js";
import type { JClass } from "../../classes/runtime-class.js";
import type { JObject, JValue } from "../../heap/values.js";
import type { Vm } from "../../vm.js";
import type { NativeLibrary } from "../native.js";

const STRING = "Ljava/lang/String;";
const URL = "Ljava/net/URL;";
const PACKAGE = "Ljava/lang/Package;";

/** The VM defines the classes of the built-in loaders itself. What those would record of a class is made on demand. */
export const CODE_SOURCES: NativeLibrary = {
  "java/lang/Class": (vm) => ({
    getProtectionDomain(self: JObject) {
      const { classes, control, mirrors } = vm;
      const type = mirrors.classOf(self);
      const owner = type.file === undefined ? (type.hidden?.host ?? type) : type;
      const loader = mirrors.loaderOf(owner);
      if (owner.protectionDomain !== null) return owner.protectionDomain;
      if (loader === null || owner.file === undefined || owner.origin.kind === "defined") return unrestricted(vm, self);
      // The loader keeps one domain for each source.
      const domainOf = classes.platform("java/security/SecureClassLoader").methodNamed("getProtectionDomain");
      return withLocation(vm, owner, (url) =>
        control.construct("java/security/CodeSource", `(${URL}[Ljava/security/CodeSigner;)V`, [url, null], (source) =>
          control.call(domainOf, [loader, source]),
        ),
      );
    },
  }),
  "java/lang/ClassLoader": (vm) => ({
    [`definePackage(Ljava/lang/Class;)${PACKAGE}`](self: JObject, mirror: JObject) {
      const { control, mirrors, strings } = vm;
      const type = mirrors.classOf(mirror);
      if (type.component !== undefined || type.primitive !== undefined) return null;
      const name = strings.literal(type.packageName.replaceAll("/", "."));
      const plain = (): undefined =>
        control.callVirtual(self, "definePackage", `(${STRING}Ljava/lang/Module;)${PACKAGE}`, [
          name,
          mirrors.moduleOf(type),
        ]);
      if (type.origin.kind !== "application" || type.packageName === "") return plain();
      return control.callVirtual(
        self,
        "getDefinedPackage",
        `(${STRING})${PACKAGE}`,
        [name],
        (known) => known ?? (definePackageFromManifest(vm, self, type, name) ? undefined : plain()),
      );
    },
  }),
};

/** The domain of a class that has none of its own. */
function unrestricted({ classes, control, heap, initialiser }: Vm, mirror: JObject): JValue {
  const lazily = mirror.type.declaredMethod("protectionDomain", "()Ljava/security/ProtectionDomain;");
  if (lazily !== undefined) return control.call(lazily, [mirror]);
  const holder = classes.platform("java/lang/Class$Holder");
  initialiser.require(holder);
  return heap.get(holder.statics, "allPermDomain");
}

/** False if there is no manifest. */
function definePackageFromManifest(vm: Vm, loader: JObject, type: JClass, name: JObject): boolean {
  const { control, heap } = vm;
  const jar = vm.classPath.entries.find((entry) => fileOf(vm, type).startsWith(`${entry}!/`));
  const bytes = jar === undefined ? undefined : manifestOf(readFileSync(jar));
  if (bytes === undefined) return false;
  const descriptor = `(${STRING}Ljava/util/jar/Manifest;${URL})${PACKAGE}`;
  control.construct("java/io/ByteArrayInputStream", "([B)V", [heap.bytes(bytes)], (stream) =>
    control.construct("java/util/jar/Manifest", "(Ljava/io/InputStream;)V", [stream], (manifest) =>
      withLocation(vm, type, (url) =>
        control.callVirtual(loader, "defineOrCheckPackage", descriptor, [name, manifest, url]),
      ),
    ),
  );
  return true;
}

/** Makes the URL of the module, folder or jar that holds the class. */
function withLocation(vm: Vm, type: JClass, then: (url: JValue) => JValue): JValue {
  const { classPath, control, strings } = vm;
  if (type.origin.kind === "platform")
    return control.construct("java/net/URL", `(${STRING})V`, [strings.make(`jrt:/${type.origin.module}`)], then);
  const file = fileOf(vm, type);
  const entry = classPath.entries.find((at) => file === join(at, `${type.name}.class`) || file.startsWith(`${at}!/`));
  if (entry === undefined) return then(null);
  const path = strings.make(entry);
  return control.callStatic("jdk/internal/loader/URLClassPath", "toFileURL", `(${STRING})${URL}`, [path], then);
}

function fileOf({ classPath }: Vm, { name }: JClass): string {
  const found = classPath.findClass(name);
  return found === undefined ? "" : resolve(found.origin);
}
