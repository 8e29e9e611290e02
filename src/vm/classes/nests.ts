import type { ByteReader } from "../../classfile/byte-reader.js";
import { findAttribute } from "../../classfile/class-file.js";
import { JavaError } from "../engine/interruptions.js";
import type { Vm } from "../vm.js";
import type { JClass } from "./runtime-class.js";

export function attributeOf({ file }: JClass, name: string): ByteReader | undefined {
  return file && findAttribute(file.pool, file, name);
}

/** Of an attribute that is a list of classes. */
export function namesListedIn(type: JClass, attribute: string): string[] | undefined {
  const reader = attributeOf(type, attribute);
  return reader?.list(() => type.file?.pool.className(reader.u2()) ?? "");
}

/** A class whose host is missing, or does not list it, is its own host (JVMS 5.4.4). */
export function nestHostOf(vm: Vm, type: JClass): JClass {
  if (type.hidden !== undefined) return type.hidden.host === null ? type : nestHostOf(vm, type.hidden.host);
  const index = attributeOf(type, "NestHost")?.u2();
  const host = index === undefined ? undefined : findRelative(vm, type.file?.pool.className(index) ?? "", type);
  const isMate = host?.packageName === type.packageName && vm.mirrors.loaderOf(host) === vm.mirrors.loaderOf(type);
  return isMate && namesListedIn(host, "NestMembers")?.includes(type.name) ? host : type;
}

/** A class that an attribute of `type` names, unless it cannot be loaded. */
export function findRelative({ classes }: Vm, name: string, type: JClass): JClass | undefined {
  try {
    return classes.resolve(name, type);
  } catch (error) {
    if (error instanceof JavaError) return undefined;
    throw error;
  }
}
