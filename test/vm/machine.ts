import { findJdks } from "../../bench/jdks.js";
import { boot } from "../../src/vm/boot.js";
import { ClassPathOnDisk } from "../../src/vm/classes/class-path.js";
import { findJdkHome, Jdk } from "../../src/vm/classes/jdk.js";
import { mainAction, runToEnd } from "../../src/vm/launcher.js";
import type { MachineOptions } from "../../src/vm/run.js";

export const defaultHome = findJdkHome(undefined);

/** One JDK of each other version that is installed and that the VM supports. */
export function otherJdks() {
  const all = findJdks([defaultHome]).filter(({ feature }) => feature >= 17);
  return all.filter(({ feature }, index) => index > 0 && all.findIndex((jdk) => jdk.feature === feature) === index);
}

/** A booted VM. Each `run` starts from that state, and leaves its own for the test to look at. */
export function machine(classpath: string[], options: MachineOptions = {}) {
  const jdk = new Jdk(options.jdk ?? defaultHome);
  const written = { out: [] as Uint8Array[], err: [] as Uint8Array[] };
  const vm = boot({
    limits: { steps: 100_000_000 },
    cache: true,
    ...options,
    jdk,
    classPath: new ClassPathOnDisk(classpath, jdk.feature),
    console: { write: (stream, bytes) => written[stream].push(Buffer.from(bytes)), read: () => new Uint8Array() },
  });
  const booted = vm.journal.setMilestone();
  const take = (stream: "out" | "err") => Buffer.concat(written[stream].splice(0)).toString();
  const reset = () => vm.journal.rollBack(booted);
  return {
    vm,
    reset,
    take,
    run(main: string, ...args: string[]) {
      reset();
      const outcome = runToEnd(vm, mainAction(vm, main, args));
      return { outcome, out: take("out"), err: take("err") };
    },
  };
}
