import type { Vm } from "../../vm/vm.js";

/** Runs `use` on a VM that is idle and has no listener, and leaves it as it was. */
export function excursion<Result>(vm: Vm, use: () => Result): Result {
  const { dispatcher, journal, probe } = vm;
  const { scheduler } = dispatcher;
  const milestone = journal.setMilestone();
  try {
    return use();
  } finally {
    journal.rollBack(milestone);
    journal.release(milestone);
    dispatcher.use(scheduler);
    probe.listen([]);
    vm.cpu.thread = vm.main;
  }
}
