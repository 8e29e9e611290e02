import { readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { packageOf } from "../../classfile/class-names.js";
import { isFile } from "../../classpath/folder.js";
import { type Image, openImage } from "../../classpath/jimage.js";
import { causeOf } from "../../classpath/problem.js";
import { realPath } from "../../classpath/repository.js";
import { programOnPath } from "../../project/process.js";
import { VmError } from "../outcome.js";
import type { ClassSource, FoundClass } from "./class-source.js";

const OLDEST_FEATURE = 17;

/** The user's JDK, whose class library the VM runs. */
export class Jdk implements ClassSource {
  readonly image: Image;
  /** Such as 17. */
  readonly feature: number;
  private readonly imagePath: string;
  private readonly modulesByPackage = new Map<string, readonly string[]>();

  /** @throws VmError if `home` is no JDK that the VM can use. */
  constructor(readonly home: string) {
    this.imagePath = imageOf(home);
    try {
      this.image = openImage(this.imagePath);
      const object = this.findClass("java/lang/Object")?.read();
      this.feature = object === undefined || object.length < 8 ? 0 : object.readUInt16BE(6) - 44;
    } catch (error) {
      throw new VmError(`${this.imagePath}: ${causeOf(error)}`);
    }
    if (this.feature < OLDEST_FEATURE) {
      this.close();
      throw new VmError(`${home}: the VM needs JDK ${OLDEST_FEATURE} or later; name one with --jdk`);
    }
    if (this.findClass("java/io/WinNTFileSystem") !== undefined) {
      this.close();
      throw new VmError(`${home}: the VM cannot run the class library of a JDK for Windows; use WSL or a container`);
    }
  }

  /** The modules that may hold the package, which is named with slashes. */
  modulesOf(packageName: string): readonly string[] {
    let modules = this.modulesByPackage.get(packageName);
    if (modules === undefined) {
      modules = packageName === "" ? [] : this.image.modulesWith(packageName.replaceAll("/", "."));
      this.modulesByPackage.set(packageName, modules);
    }
    return modules;
  }

  findClass(name: string): FoundClass | undefined {
    for (const module of this.modulesOf(packageOf(name))) {
      const entry = this.image.find(`${module}/${name}.class`);
      if (entry !== undefined) return { origin: `${this.imagePath}!/${entry.name}`, module, read: () => entry.read() };
    }
    return undefined;
  }

  /** The value of a line in the JDK's `release` file. */
  released(key: string): string | undefined {
    const path = join(this.home, "release");
    const line = isFile(path)
      ? readFileSync(path, "utf8")
          .split(/\r?\n/)
          .find((text) => text.startsWith(`${key}=`))
      : undefined;
    return line?.slice(key.length + 1).replaceAll('"', "");
  }

  close(): void {
    this.image.close?.();
  }
}

/** The home of the JDK that is named, or else of the one in JAVA_HOME or on the PATH. @throws VmError */
export function findJdkHome(named: string | undefined): string {
  const homeIn = (folder: string): string | undefined =>
    [folder, join(folder, "Contents", "Home")].map((home) => resolve(home)).find((home) => isFile(imageOf(home)));
  const [source, folder] = named === undefined ? ["JAVA_HOME", process.env.JAVA_HOME] : ["--jdk", named];
  const java = folder ? undefined : programOnPath("java");
  const home = folder ? homeIn(folder) : java && homeIn(dirname(dirname(realPath(java))));
  if (home) return realPath(home);
  if (folder)
    throw new VmError(
      `${folder}: ${source} must be the home of a JDK ${OLDEST_FEATURE} or later, and this has no lib/modules`,
    );
  throw new VmError(
    `the VM needs the class library of a JDK ${OLDEST_FEATURE} or later, and there is none in --jdk, in JAVA_HOME or on the PATH`,
  );
}

function imageOf(home: string): string {
  return join(home, "lib", "modules");
}
