import { search } from "../../src/explore/search/search.js";
import { executionOf } from "../../src/explore/session.js";
import type { ProgramSettings, SearchSettings } from "../../src/explore/settings.js";
import type { MachineOptions } from "../../src/vm/run.js";
import { machine } from "../vm/machine.js";

/** Many searches on one booted VM. Each leaves the VM at the end of a run, for the test to look at or go on from. */
export function searcher(classpath: string[], options: MachineOptions = {}) {
  const { vm, reset, take } = machine(classpath, options);
  const fair = vm.dispatcher.scheduler;
  const start = (main: string, settings: Partial<ProgramSettings> & SearchSettings = {}) => {
    reset();
    take("out");
    vm.probe.listen([]);
    vm.dispatcher.use(fair);
    return executionOf(vm, { ...settings, main }, settings.focus);
  };
  return {
    vm,
    take,
    start,
    async search(main: string, settings: Partial<ProgramSettings> & SearchSettings = {}) {
      const execution = start(main, settings);
      return { execution, ...(await search(execution, { budget: 300_000, ...settings })) };
    },
  };
}
