import type { JObject, Ref } from "../heap/values.js";
import type { Vm } from "../vm.js";
import type { JClass } from "./runtime-class.js";

/** Such as `A and B are in unnamed module of loader 'app'`, as the JDK's own VM ends its messages. */
export function whereAre(vm: Vm, one: JClass, other: JClass): string {
  const home = homeOf(vm, one);
  return home === homeOf(vm, other)
    ? `${one.javaName} and ${other.javaName} are in ${home}`
    : `${whereIs(vm, one)}; ${whereIs(vm, other)}`;
}

export function whereIs(vm: Vm, type: JClass): string {
  return `${type.javaName} is in ${homeOf(vm, type)}`;
}

export function nameOfLoader({ heap, strings }: Vm, loader: Ref): string {
  return loader === null ? "'bootstrap'" : strings.textOf(heap.get<JObject>(loader, "nameAndId"));
}

function homeOf(vm: Vm, type: JClass): string {
  const { heap, mirrors, strings } = vm;
  const module = mirrors.moduleOf(type);
  const name = module && heap.get(module, "name");
  const loader = nameOfLoader(vm, mirrors.loaderOf(type));
  return `${name === null ? "unnamed module" : `module ${strings.textOf(name)}`} of loader ${loader}`;
}
