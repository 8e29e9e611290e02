// Writes src/program/platform-*.json. Usage: tsx scripts/platform-hierarchy.ts JDK_HOME
import { writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { ACC_FINAL, ACC_PROTECTED, ACC_PUBLIC, ACC_STATIC } from "../src/classfile/access-flags.js";
import type { ClassFile } from "../src/classfile/class-file.js";
import { ClassPath } from "../src/classpath/class-path.js";
import { findInputs } from "../src/classpath/inputs.js";
import { Problems } from "../src/classpath/problem.js";

type Classes = ReadonlyMap<string, ClassFile>;

const OUTPUT = new URL("../src/program/platform-hierarchy.json", import.meta.url);
const PLATFORM_PACKAGE = /^javax?\//;
/** The types that most code extends. Listing the methods of the others too would triple the data. */
const CORE_PACKAGE = /^java\/(?:lang|util|io|nio|net|security)\//;
/** No analysis learns anything from these supertypes. */
const IMPLIED = new Set(["java/lang/Object", "java/io/Serializable", "java/lang/Cloneable"]);

/** Code outside the platform can name the class. A nested class's own flags do not tell: see JVMS 4.7.6. */
function isApi(file: ClassFile | undefined, classes: Classes): boolean {
  if (file === undefined || !PLATFORM_PACKAGE.test(file.name)) return false;
  if (file.nesting === undefined) return (file.access & ACC_PUBLIC) !== 0;
  const { access, outer } = file.nesting;
  return (access & (ACC_PUBLIC | ACC_PROTECTED)) !== 0 && outer !== undefined && isApi(classes.get(outer), classes);
}

/** The nearest supertypes that are API, with the superclass first. */
function apiSupertypes(file: ClassFile, classes: Classes): string[] {
  const direct = file.superName === undefined ? file.interfaces : [file.superName, ...file.interfaces];
  const nearest = direct.flatMap((name) => {
    const supertype = classes.get(name);
    if (supertype === undefined || IMPLIED.has(name)) return [];
    return isApi(supertype, classes) ? [name] : apiSupertypes(supertype, classes);
  });
  return [...new Set(nearest)];
}

/** The names of the methods that a subclass outside the platform can override, also those of hidden supertypes. */
function overridable(file: ClassFile, classes: Classes): string[] {
  const hidden = [file.superName ?? "", ...file.interfaces]
    .flatMap((name) => classes.get(name) ?? [])
    .filter((above) => !isApi(above, classes));
  const own = file.methods.filter(
    ({ access, name }) =>
      access & (ACC_PUBLIC | ACC_PROTECTED) && !(access & (ACC_STATIC | ACC_FINAL)) && name !== "<init>",
  );
  return [
    ...new Set([...own.map(({ name }) => name), ...hidden.flatMap((above) => overridable(above, classes))]),
  ].sort();
}

function fail(message: string): never {
  console.error(message);
  process.exit(2);
}

if (process.argv.length !== 3) fail("Usage: tsx scripts/platform-hierarchy.ts JDK_HOME");
const home = process.argv[2];
const problems = new Problems();
const { inputs } = new ClassPath(await findInputs([home], availableParallelism(), problems), [], problems);
const errors = problems.list().filter(({ severity }) => severity === "error");
if (errors.length > 0) fail(errors.map(({ file, message }) => `${file}: ${message}`).join("\n"));
const classes: Classes = new Map(inputs.map(({ file }) => [file.name, file]));
if (!classes.has("java/lang/Object")) fail(`${home}: it is not a JDK, since it has no java.lang.Object`);

const lines = [...classes.values()]
  .filter((file) => isApi(file, classes))
  .map((file) => `${JSON.stringify(file.name)}:${JSON.stringify(apiSupertypes(file, classes))}`);
writeFileSync(OUTPUT, `{\n${lines.join(",\n")}\n}\n`);
const methods = [...classes.values()]
  .filter((file) => isApi(file, classes) && !(file.access & ACC_FINAL) && CORE_PACKAGE.test(file.name))
  .map((file) => `${JSON.stringify(file.name)}:${JSON.stringify(overridable(file, classes).join(" "))}`);
writeFileSync(new URL("platform-methods.json", OUTPUT), `{\n${methods.join(",\n")}\n}\n`);
console.log(`${lines.length} types, ${methods.length} of them with their methods`);
