import { createHash } from "node:crypto";
import { causeOf } from "../../classpath/problem.js";
import { InitState } from "../../vm/classes/runtime-class.js";
import { VmError } from "../../vm/outcome.js";
import type { Vm } from "../../vm/vm.js";
import type { Witness } from "./witness.js";

/** How what runs now differs from what a witness was made with. */
export interface Changes {
  /** The classes that have changed or are gone, by binary name. */
  readonly classes: readonly string[];
  readonly jdk?: { readonly was: string; readonly is: string };
}

/** What the run that has just ended was made of. Which classes are merely loaded depends on the runs before it. */
export function provenanceOf(vm: Vm): Pick<Witness, "classpath" | "jdk" | "classes"> {
  const used = [...vm.classes.all()]
    .filter(
      ({ file, origin, initialisation }) =>
        file && origin.kind === "application" && initialisation.state !== InitState.Pending,
    )
    .flatMap(({ allSupertypes }) => [...allSupertypes]);
  const digests = [...new Set(used)].flatMap(({ file, origin, javaName }) =>
    file && origin.kind === "application" ? [[javaName, digestOf(file.pool.bytes)] as const] : [],
  );
  const classes = Object.fromEntries(digests.sort(([a], [b]) => (a < b ? -1 : 1)));
  return { classpath: vm.classPath.entries, jdk: versionOf(vm), classes };
}

/** @throws VmError */
export function changesSince(witness: Witness, vm: Vm): Changes {
  const classes = Object.entries(witness.classes).flatMap(([name, digest]) => {
    const found = vm.classPath.findClass(name.replaceAll(".", "/"));
    try {
      return found !== undefined && digestOf(found.read()) === digest ? [] : name;
    } catch (error) {
      throw new VmError(`${found?.origin}: ${causeOf(error)}`);
    }
  });
  const is = versionOf(vm);
  return { classes, ...(is !== witness.jdk && { jdk: { was: witness.jdk, is } }) };
}

function versionOf({ jdk }: Vm): string {
  return jdk.released("JAVA_VERSION") ?? String(jdk.feature);
}

function digestOf(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("hex").slice(0, 16);
}
