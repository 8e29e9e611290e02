import type { Goal } from "../trials/goal.js";
import { sceneOf, type Verdict } from "../trials/judge.js";
import type { Workshop } from "../workshop.js";

const MAX_ANSWERS = 3;
const MAX_FIELDS = 6;

/**
 * A plan in which stubs say yes, and the numbers that the threads read are not zero. A lost or torn update of zeros,
 * or one that a stub has switched off, shows nothing. Undefined if there is no such plan that does as well.
 */
export function enlivened(
  { judge, mutations }: Workshop,
  verdict: Verdict,
  goals: readonly Goal[],
): Verdict | undefined {
  let best = verdict;
  const adopt = (plan: Verdict["plan"] | undefined): void => {
    const next = plan && judge.verdictOn(plan, goals);
    if (next !== undefined && next.score <= verdict.score) best = next;
  };
  for (const thread of verdict.calls.keys()) {
    for (let count = 0; count < MAX_ANSWERS; count++) adopt(mutations.answer(sceneOf(best, thread), true));
    const zeros = [...best.calls[thread].trace.reads.values()].filter(
      ({ field, value }) => /^[IJFD]$/.test(field.descriptor) && !value,
    );
    for (const { field } of zeros.slice(0, MAX_FIELDS)) {
      // Each run makes its own objects, so the read is taken from the latest.
      const read = best.calls[thread].trace.reads.get(field);
      if (read !== undefined && !read.value) adopt(mutations.pull(sceneOf(best, thread), read, true));
    }
  }
  return best === verdict ? undefined : best;
}
