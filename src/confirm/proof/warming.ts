import { follow } from "../../explore/search/follow.js";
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
 * or the site is not passed otherwise. `known` has served a similar driver. @throws Unplayable
 */
export function warm(stage: Stage, labels: Labels, known: readonly string[]): readonly string[] {
  const { vm, watch } = stage;
  const allowance = stage.effortLimit - stage.effort;
  const run = (): number => {
    const start = stage.effort;
    stage.effortLimit = start + Math.max(allowance, COLD_EFFORT);
    follow(stage, [], { hasPoints: false });
    if (vm.dispatcher.outcome !== undefined || stage.progress.ending?.kind === "cut") throw stage.stopped();
    stage.preparation += stage.effort - start;
    return stage.effort - start;
  };
  const ofJdk = (names: readonly string[]): string[] => names.filter((name) => vm.jdk.findClass(name));
  let names: readonly string[] = [];
  const warmUp = (wanted: readonly string[]): void => {
    if (wanted.length !== names.length) stage.warmUp((names = wanted));
  };
  warmUp(known);
  let cost = run();
  if (!watch.hasPassedSite && ofJdk(known).length < known.length) {
    warmUp(ofJdk(known));
    cost = run();
  }
  const passesSite = watch.hasPassedSite;
  outcomeOf(stage, labels);
  const all = [...new Set([...names, ...stage.lateClasses])];
  const least = [...new Set([...names, ...ofJdk(all)])];
  if (all.length > least.length && cost > SLOW_RUN && watch.claim.rule !== "class-init-deadlock") {
    warmUp(all);
    run();
    if (passesSite && !watch.hasPassedSite) warmUp(least);
  } else warmUp(least);
  stage.effortLimit = stage.effort + allowance;
  return names;
}
