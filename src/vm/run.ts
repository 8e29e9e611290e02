import { boot } from "./boot.js";
import { ClassPathOnDisk } from "./classes/class-path.js";
import { findJdkHome, Jdk } from "./classes/jdk.js";
import { mainAction, runToEnd } from "./launcher.js";
import type { Outcome } from "./outcome.js";
import type { Console, Vm, VmOptions } from "./vm.js";

/** Where a program's classes are, and what it may use. */
export interface MachineOptions extends Pick<VmOptions, "limits" | "properties" | "compileAfter" | "cache"> {
  /** Folders and archives, as for `java -cp`. The default is the current folder. */
  readonly classpath?: readonly string[];
  /** The home of a JDK 17 or later. The default is JAVA_HOME, and then the `java` on the PATH. */
  readonly jdk?: string;
}

export interface RunOptions extends MachineOptions {
  /** The name of the class with the main method. */
  readonly main: string;
  readonly args?: readonly string[];
  readonly console: Console;
}

/** Boots a VM. Whoever is done with it closes its `jdk`. @throws VmError */
export function startVm(options: MachineOptions, console: Console): Vm {
  const jdk = new Jdk(findJdkHome(options.jdk));
  try {
    const classPath = new ClassPathOnDisk(options.classpath?.length ? options.classpath : ["."], jdk.feature);
    return boot({ ...options, jdk, classPath, console });
  } catch (error) {
    jdk.close();
    throw error;
  }
}

/** Boots a VM for `use`, and closes its files afterwards. @throws VmError */
function withVm<Result>(options: MachineOptions, console: Console, use: (vm: Vm) => Result): Result {
  const vm = startVm(options, console);
  try {
    return use(vm);
  } finally {
    vm.jdk.close();
  }
}

/** Runs a Java program on Interlint's VM, under one fair schedule, with assertions on. @throws VmError */
export function run(options: RunOptions): Outcome {
  return withVm(options, options.console, (vm) => runToEnd(vm, mainAction(vm, options.main, options.args ?? [])));
}
