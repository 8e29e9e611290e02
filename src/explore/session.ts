import { mainAction } from "../vm/launcher.js";
import { VmError } from "../vm/outcome.js";
import { type MachineOptions, startVm } from "../vm/run.js";
import type { Console, Vm } from "../vm/vm.js";
import { guardSightings } from "./detectors/guards.js";
import { detectorsFor } from "./detectors/index.js";
import { Execution } from "./execution/execution.js";
import { mayLeaveOutProved, provedBy } from "./search/focus.js";
import { testAction } from "./junit/test-action.js";
import { Printed } from "./execution/printed.js";
import type { Focus, ProgramSettings, SearchSettings } from "./settings.js";

/** A program that is searched has no input, and what it prints is dropped. */
export const MUTE: Console = { write: () => undefined, read: () => new Uint8Array() };

/** Starts a program on a VM that is booted and idle. @throws VmError */
export function executionOf(
  vm: Vm,
  settings: ProgramSettings & Pick<SearchSettings, "observesGuards">,
  focus?: Focus,
): Execution {
  const { main, args = [] } = settings;
  const isTest = main.includes("#");
  if (isTest && args.length > 0) throw new VmError(`${main} is a test, and takes no arguments`);
  const execution = new Execution(vm, {
    ...settings,
    endsWithMain: isTest,
    detectors: [...detectorsFor(settings), ...(settings.observesGuards ? [guardSightings] : [])],
    isProved: focus && mayLeaveOutProved(settings) ? provedBy(focus) : undefined,
  });
  execution.start(isTest ? testAction(vm, main) : mainAction(vm, main, args));
  return execution;
}

/** As `executionOf`, with what the program prints before the root. @throws VmError */
export function startProgram(
  vm: Vm,
  settings: ProgramSettings,
  focus?: Focus,
): { execution: Execution; printed: string } {
  const [console, printed] = [vm.console, new Printed()];
  vm.console = printed;
  try {
    return { execution: executionOf(vm, settings, focus), printed: printed.text };
  } finally {
    vm.console = console;
  }
}

/** Boots a VM for `use`, and closes its files afterwards. @throws VmError */
export async function withMuteVm<Result>(
  settings: MachineOptions,
  use: (vm: Vm) => Result | Promise<Result>,
): Promise<Result> {
  const vm = startVm(settings, MUTE);
  try {
    return await use(vm);
  } finally {
    vm.jdk.close();
  }
}
