import type { Rule } from "../src/lint/rule-api.js";
import blockLocalAtomicity from "./block-local-atomicity.js";
import checkThenAct from "./check-then-act.js";
import classInitDeadlock from "./class-init-deadlock.js";
import dataRace from "./data-race.js";
import guardedBy from "./guarded-by.js";
import highLevelRace from "./high-level-race.js";
import lockOrder from "./lock-order.js";
import nonAtomicMethod from "./non-atomic-method.js";
import nonAtomicUpdate from "./non-atomic-update.js";
import staleValue from "./stale-value.js";
import unguardedAccess from "./unguarded-access.js";

/** In the order of the rule reference. */
export const RULES: readonly Rule[] = [
  guardedBy,
  unguardedAccess,
  dataRace,
  nonAtomicMethod,
  staleValue,
  blockLocalAtomicity,
  highLevelRace,
  checkThenAct,
  nonAtomicUpdate,
  lockOrder,
  classInitDeadlock,
];
