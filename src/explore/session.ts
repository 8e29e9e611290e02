import { mainAction } from "../vm/launcher.js";
import { startVm } from "../vm/run.js";
import type { Console, Vm } from "../vm/vm.js";
import { detectorsFor } from "./detectors/index.js";
import { Execution } from "./execution.js";
import { provedBy } from "./focus.js";
import type { Focus, ProgramSettings } from "./settings.js";

/** A program that is searched has no input, and what it prints is dropped. */
export const MUTE: Console = { write: () => undefined, read: () => new Uint8Array() };

/** Starts a program on a VM that is booted and idle. @throws VmError */
export function executionOf(vm: Vm, settings: ProgramSettings, focus?: Focus): Execution {
  const execution = new Execution(vm, {
    ...settings,
    detectors: detectorsFor(settings),
    isProved: focus && provedBy(focus),
  });
  execution.start(mainAction(vm, settings.main, settings.args ?? []));
  return execution;
}

/** Boots a VM for `use`, and closes its files afterwards. @throws VmError */
export async function withMuteVm<Result>(
  settings: ProgramSettings,
  use: (vm: Vm) => Result | Promise<Result>,
): Promise<Result> {
  const vm = startVm(settings, MUTE);
  try {
    return await use(vm);
  } finally {
    vm.jdk.close();
  }
}
