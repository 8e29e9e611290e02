import { ACC_NATIVE } from "../../classfile/access-flags.js";
import type { JClass, JMethod } from "../classes/runtime-class.js";
import type { Vm } from "../vm.js";
import { ACCESSORS } from "./accessors.js";
import { CLASS_LOADING } from "./class-loading.js";
import { CLASSES } from "./classes.js";
import { FILES } from "./files/index.js";
import { INTRINSICS } from "./intrinsics.js";
import { INVOKE } from "./invoke.js";
import { LANGUAGE } from "./language.js";
import { MACHINE_BEANS } from "./management/machine.js";
import { THREAD_BEAN } from "./management/thread-bean.js";
import { type ClassNatives, type Native, type NativeLibrary, nothingToDo } from "./native.js";
import { NETWORK } from "./network.js";
import { NUMBERS } from "./numbers.js";
import { PROCESSES } from "./processes.js";
import { REFLECTION } from "./reflection.js";
import { STACK_WALKER } from "./stack-walker.js";
import { STACKS } from "./stacks.js";
import { SYSTEM } from "./system.js";
import { THREADS } from "./threads.js";
import { UNSAFE } from "./unsafe.js";
import { CHECKSUMS } from "./zip/checksums.js";
import { COMPRESSION } from "./zip/compression.js";

const LIBRARIES: readonly NativeLibrary[] = [
  ACCESSORS,
  CHECKSUMS,
  CLASS_LOADING,
  CLASSES,
  COMPRESSION,
  FILES,
  INTRINSICS,
  INVOKE,
  LANGUAGE,
  MACHINE_BEANS,
  NETWORK,
  NUMBERS,
  PROCESSES,
  REFLECTION,
  STACK_WALKER,
  STACKS,
  SYSTEM,
  THREAD_BEAN,
  THREADS,
  UNSAFE,
];

/** These only prepare the JDK's C code. */
const PREPARATIONS = new Set(["registerNatives", "initIDs", "initNative"]);

/** Finds the TypeScript behind the methods of the JDK. */
export class Natives {
  private readonly byClass = new Map<JClass, ReadonlyMap<string, Native>>();

  constructor(private readonly vm: Vm) {}

  find({ owner, name, descriptor, access }: JMethod): Native | undefined {
    if (owner.origin.kind !== "platform") return undefined;
    let natives = this.byClass.get(owner);
    if (natives === undefined) {
      const tables = LIBRARIES.flatMap((library): ClassNatives[] =>
        Object.hasOwn(library, owner.name) ? [library[owner.name](this.vm)] : [],
      );
      this.byClass.set(owner, (natives = new Map(tables.flatMap((table) => Object.entries(table)))));
    }
    const found = natives.size === 0 ? undefined : (natives.get(name + descriptor) ?? natives.get(name));
    return found ?? (access & ACC_NATIVE && PREPARATIONS.has(name) && descriptor === "()V" ? nothingToDo : undefined);
  }
}
