import { unnumbered } from "../classfile/class-names.js";
import type { Finding, Note } from "../lint/finding.js";
import { indexBy } from "../program/group-by.js";
import { type Baseline, type BaselineEntry, type BaselinePlace, sightingsOf } from "./baseline.js";

/** How a finding stands to the baseline. */
export interface Match {
  readonly finding: Finding;
  /** The entries that hold any of its places. With none, the finding is new. */
  readonly entries: ReadonlySet<BaselineEntry>;
  /** What those entries hold for it. */
  readonly known: readonly BaselinePlace[];
  /** The places that the baseline does not cover. */
  readonly added: readonly Note[];
}

interface Side<Owner> {
  readonly owner: Owner;
  readonly place: BaselinePlace;
  readonly isWitness: boolean;
}
type Old = Side<BaselineEntry>;
type Current = Side<Finding> & { readonly note: Note };
type Key = (side: Old | Current) => readonly unknown[] | undefined;

/**
 * From the surest likeness to the loosest. The fingerprint alone will not do: twins swap theirs when one is added or
 * fixed, and a rule that joins several fields in one finding names it after the first that is still at fault.
 */
const LIKENESSES: readonly Key[] = [
  ({ owner, place }) => [owner.fingerprint, place.class, place.member, place.does, place.code],
  ({ place }) => [place.class, place.member, place.does, place.code],
  // Of a line that reads and writes, a rule tells of the write only if that is the finding's first place.
  ({ place, isWitness }) => (place.code === undefined ? undefined : [place.class, place.member, place.code, isWitness]),
  // The line was edited, or one of the two runs had no sources.
  ({ owner, place }) => [owner.fingerprint, place.class, place.member, place.does],
  ({ place }) => [place.class, place.member, place.does],
  // The method was renamed, or the statement moved to another.
  ({ place }) => (place.code === undefined ? undefined : [place.class, place.does, place.code]),
  // A lock was renamed, or the rule has new words.
  ({ owner, place, isWitness }) => [owner.fingerprint, place.class, place.member, isWitness],
  ({ owner, place, isWitness }) => [unnumbered(owner.subject), place.class, place.member, isWitness],
];

/** Pairs places, and not findings, so that each place in the baseline excuses one place in the code and no more. */
export function matchBaseline(findings: readonly Finding[], baseline: Baseline): Match[] {
  const current = findings.flatMap((owner) => sightingsOf(owner).map((each): Current => ({ owner, ...each })));
  const old = baseline.findings.flatMap((owner): Old[] => [
    ...owner.places.map((place) => ({ owner, place, isWitness: false })),
    ...owner.witnesses.map((place) => ({ owner, place, isWitness: true })),
  ]);
  const pairs = pairUp(current, old);
  const atFault = new Set([...pairs].flatMap(([side, { place }]) => (side.isWitness ? [] : place)));
  // Which locked access stands for the other side is the rule's free choice. But where the old one now counts among
  // the faults, as both sides of a data race do, the one that took its part is one more.
  const hasFreeWitness = ({ witnesses }: BaselineEntry): boolean =>
    witnesses.length > 0 && !witnesses.some((place) => atFault.has(place));
  return [...indexBy(current, ({ owner }) => owner)].map(([finding, sides]): Match => {
    const entriesOf = (some: readonly Current[]): BaselineEntry[] =>
      some.flatMap((side) => pairs.get(side)?.owner ?? []);
    const byFaults = entriesOf(sides.filter(({ isWitness }) => !isWitness));
    const isExcused = byFaults.length === 0 || byFaults.some(hasFreeWitness);
    const added = sides.filter((side) => !pairs.has(side) && !(side.isWitness && isExcused));
    const byWitnesses = entriesOf(sides.filter((side) => pairs.get(side)?.isWitness === false));
    return {
      finding,
      entries: new Set([...byFaults, ...byWitnesses]),
      known: sides.flatMap((side) => pairs.get(side)?.place ?? []),
      added: added.map(({ note }) => note),
    };
  });
}

function pairUp(current: readonly Current[], old: readonly Old[]): Map<Current, Old> {
  const pairs = new Map<Current, Old>();
  const faultsFirst = <Each extends Old | Current>(sides: readonly Each[]): Each[] =>
    sides.toSorted((a, b) => Number(a.isWitness) - Number(b.isWitness));
  let [open, free] = [faultsFirst(current), faultsFirst(old)];
  for (const likeness of LIKENESSES) {
    const keyOf = (side: Old | Current): string | undefined => {
      const parts = likeness(side);
      return parts && JSON.stringify([side.owner.rule, ...parts]);
    };
    const byKey = indexBy(free.toReversed(), keyOf);
    byKey.delete(undefined);
    for (const side of open) {
      const partner = byKey.get(keyOf(side))?.pop();
      if (partner) pairs.set(side, partner);
    }
    const taken = new Set(pairs.values());
    [open, free] = [open.filter((side) => !pairs.has(side)), free.filter((side) => !taken.has(side))];
  }
  return pairs;
}
