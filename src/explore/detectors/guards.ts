import type { JClass } from "../../vm/classes/runtime-class.js";
import { Shadows } from "../../vm/heap/shadows.js";
import { isObject, type JObject } from "../../vm/heap/values.js";
import type { ObservedGuards } from "../../inference/observed.js";
import { groupBy } from "../../program/group-by.js";
import { codePointOf } from "../execution/code-points.js";
import type { Detector } from "../detector.js";
import { History } from "../prediction/history.js";
import type { Hold } from "../prediction/holds.js";
import { synchroniserOf } from "../prediction/lock-calls.js";
import { overlap } from "../prediction/moments.js";
import { Predictor, type VariableUse } from "../prediction/predictor.js";
import type { Observation } from "../results.js";
import { isOwnClass } from "../scope.js";
import { subjectOf } from "./blame.js";

/** No rule has this id. Sightings travel as observations, which a search merges alike for any number of workers. */
const SIGHTING = "guard-sighting";
/** As in `this.a.b`. */
const MAX_STEPS = 2;

/** At one place, a field was accessed with these locks held. */
type Sighting = readonly [field: string, place: string, locks: readonly string[]];

export const guardSightings: Detector = (context) => new Sightings(context);

export function isSighting({ rule }: Observation): boolean {
  return rule === SIGHTING;
}

/** A place counts for a lock only if it held that in every schedule. */
export function guardsIn(observations: readonly Observation[]): ObservedGuards {
  const sightings = observations
    .filter(isSighting)
    .map(({ subject }) => subject)
    .sort()
    .map((text) => JSON.parse(text) as Sighting);
  const fields = groupBy(sightings, ([field]) => field).map((ofField) => {
    const places = groupBy(ofField, ([, place]) => place);
    const held = places.flatMap((all) => all[0][2].filter((lock) => all.every(([, , locks]) => locks.includes(lock))));
    const guards = groupBy(held.sort(), (lock) => lock).map((each) => ({ lock: each[0], held: each.length }));
    return { field: ofField[0][0], accesses: places.length, guards: guards.sort((a, b) => b.held - a.held) };
  });
  return { version: 1, fields };
}

/** Notes the locks at each access to a field that two overlapping threads use. */
class Sightings extends Predictor {
  private readonly variables = new Shadows(this.vm, () => new History());

  protected override onAccess(use: VariableUse, slot: number): void {
    const { access, holds, isWrite, site } = use;
    const { field, target } = access;
    if (field === undefined || !isOwnClass(field.owner) || field.name.includes("$")) return;
    const history = this.variables.at(target, slot);
    history.add(use, this.vm.journal);
    if (field.isVolatile && !isWrite) return;
    const locks = holds
      .filter(({ mode }) => mode !== "read" || !isWrite)
      .flatMap((hold) => [
        ...(field.isStatic ? [] : pathsTo(hold, target, "this", MAX_STEPS)),
        ...this.globalNames(hold, field.owner),
      ]);
    const at = codePointOf(site);
    const place = `${at.class}.${at.method}${at.descriptor}:${at.line || site.instruction?.pc}`;
    const subject = JSON.stringify([subjectOf(field), place, [...new Set(locks)].sort()] satisfies Sighting);
    if (!this.context.isNew(SIGHTING, subject)) return;
    const report = (): void =>
      this.context.report({ rule: SIGHTING, subject, at, message: "", fix: "", label: "", related: [] });
    history.when((other) => overlap(use, other), report, this.vm.journal);
  }

  private globalNames(hold: Hold, home: JClass): string[] {
    const { lock, site } = hold;
    if (lock.type.name === "java/lang/Class") return [`${this.vm.mirrors.classOf(lock).javaName}.class`];
    const named = site?.code.body.instructions.flatMap((each) =>
      each.op === "getstatic"
        ? (this.vm.classes.findLoaded(each.operand.owner, this.vm.mirrors.loaderOf(site.code.method.owner)) ?? [])
        : [],
    );
    return [...new Set([home, ...(named ?? [])].flatMap(({ ancestors }) => ancestors))]
      .filter(isOwnClass)
      .flatMap(({ fields }) => fields.filter(({ isStatic }) => isStatic))
      .flatMap((field) => {
        const value = field.owner.statics[field.key];
        return isObject(value) ? pathsTo(hold, value, subjectOf(field), MAX_STEPS - 1) : [];
      });
  }
}

function pathsTo(hold: Hold, object: JObject, name: string, steps: number): string[] {
  if (object.type.name.endsWith("$ConditionObject") && hold.mode !== "monitor") return [];
  if ((hold.mode === "monitor" ? object : synchroniserOf(object)) === hold.lock) return [name];
  return (steps === 0 ? [] : object.type.instanceFields).flatMap((field) => {
    const value = object[field.key];
    return isObject(value) && isOwnClass(field.owner) ? pathsTo(hold, value, `${name}.${field.name}`, steps - 1) : [];
  });
}
