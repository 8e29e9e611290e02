import { follow } from "../../explore/follow.js";
import type { Labels } from "./labels.js";
import { outcomeOf } from "./outcome.js";
import type { Stage } from "./stage.js";

/** Initialisers may load locales, time zones or services, and so take far more than the calls. */
const COLD_EFFORT = 6_000_000;
/** A run that takes more than this is worth sparing the library's own initialisers. */
const SLOW_RUN = 10_000;

/**
 * Has the root initialise the classes that the driver needs, and gives their names. A client may have used the library's
 * own classes before, but the hazard may lie in their initialisers; so those are left to the threads where that is cheap
 * or the site is not passed otherwise. @throws Unplayable
 */
export function warm(stage: Stage, labels: Labels): string[] {
  const { vm, watch } = stage;
  const allowance = stage.effortLimit - stage.effort;
  const run = (limit: number): number => {
    const start = stage.effort;
    stage.effortLimit = start + limit;
    follow(stage, [], { hasPoints: false });
    if (vm.dispatcher.outcome !== undefined || stage.progress.ending?.kind === "cut") throw stage.stopped();
    return stage.effort - start;
  };
  const cold = run(Math.max(allowance, COLD_EFFORT));
  const passesSite = watch.hasPassedSite;
  outcomeOf(stage, labels);
  const all = [...stage.lateClasses];
  const ofJdk = all.filter((name) => vm.jdk.findClass(name));
  let names = cold > SLOW_RUN && watch.claim.rule !== "class-init-deadlock" ? all : ofJdk;
  stage.warmUp(names);
  if (names.length > ofJdk.length) {
    run(Math.max(allowance, COLD_EFFORT));
    if (passesSite && !watch.hasPassedSite) stage.warmUp((names = ofJdk));
  }
  stage.effortLimit = stage.effort + allowance;
  return names;
}
