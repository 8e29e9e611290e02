import type { Tracer } from "./tracer.js";

/** The steps that a statement may take; those after it has last initialised a class of the JDK; and those in all. */
const STATEMENT_STEPS = 400_000;
const STEPS_AFTER_FIRST_USE = 1_500_000;
const STEPS_WITH_FIRST_USES = 10_000_000;
/** A statement is taken to spin once the library has made so many accesses, all where it has made some before. */
const STALE_ACCESSES = 40_000;

/** Tells when the statement that begins now is to be given up. */
export function watchdog(tracer: Tracer, steps: () => number): () => boolean {
  const start = steps();
  let deadline = start + STATEMENT_STEPS;
  let { platformClasses } = tracer;
  let [sites, accesses] = [0, 0];
  return () => {
    if (tracer.platformClasses > platformClasses) deadline = steps() + STEPS_AFTER_FIRST_USE;
    else if (tracer.initialisers > 0) deadline = Math.max(deadline, steps() + STATEMENT_STEPS);
    ({ platformClasses } = tracer);
    if (tracer.sites.size > sites || tracer.initialisers > 0) [sites, accesses] = [tracer.sites.size, tracer.accesses];
    return steps() > Math.min(deadline, start + STEPS_WITH_FIRST_USES) || tracer.accesses > accesses + STALE_ACCESSES;
  };
}
