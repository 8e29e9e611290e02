import type { Rule } from "../src/lint/rule-api.js";
import blockLocalAtomicity from "./block-local-atomicity.js";
import blockingUnderLock from "./blocking-under-lock.js";
import checkThenAct from "./check-then-act.js";
import classInitDeadlock from "./class-init-deadlock.js";
import dataRace from "./data-race.js";
import doubleCheckedLocking from "./double-checked-locking.js";
import exposedLock from "./exposed-lock.js";
import guardedBy from "./guarded-by.js";
import highLevelRace from "./high-level-race.js";
import leakedGuardedState from "./leaked-guarded-state.js";
import lockOrder from "./lock-order.js";
import lockUpgrade from "./lock-upgrade.js";
import missedNotify from "./missed-notify.js";
import monitorNotHeld from "./monitor-not-held.js";
import mutableImmutable from "./mutable-immutable.js";
import nestedMonitorWait from "./nested-monitor-wait.js";
import nonAtomicMethod from "./non-atomic-method.js";
import nonAtomicUpdate from "./non-atomic-update.js";
import racyLazyInit from "./racy-lazy-init.js";
import sharedUnsafeObject from "./shared-unsafe-object.js";
import singleNotify from "./single-notify.js";
import spinOnPlainField from "./spin-on-plain-field.js";
import staleValue from "./stale-value.js";
import swallowedInterrupt from "./swallowed-interrupt.js";
import thisEscape from "./this-escape.js";
import threadRun from "./thread-run.js";
import unguardedAccess from "./unguarded-access.js";
import unlockedIteration from "./unlocked-iteration.js";
import unreleasedLock from "./unreleased-lock.js";
import unstableLock from "./unstable-lock.js";
import waitOutsideLoop from "./wait-outside-loop.js";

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
  unreleasedLock,
  lockUpgrade,
  unstableLock,
  waitOutsideLoop,
  monitorNotHeld,
  nestedMonitorWait,
  missedNotify,
  singleNotify,
  blockingUnderLock,
  exposedLock,
  doubleCheckedLocking,
  racyLazyInit,
  spinOnPlainField,
  thisEscape,
  leakedGuardedState,
  unlockedIteration,
  sharedUnsafeObject,
  mutableImmutable,
  threadRun,
  swallowedInterrupt,
];
