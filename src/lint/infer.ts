import { basename } from "node:path";
import type { Guard } from "../analysis/guard.js";
import { GuardExpression } from "../analysis/guard-expression.js";
import type { Lock } from "../analysis/lock.js";
import { print } from "../faults/atomicity/conditional.js";
import { realPath } from "../classpath/repository.js";
import type { Sources } from "../classpath/sources.js";
import { spellGuard } from "../inference/candidates.js";
import { Protections, type Verdict } from "../inference/protection.js";
import { inferRequirements, type Requirement } from "../inference/requirements.js";
import type { Field, JavaClass, Method } from "../program/declarations.js";
import { groupBy } from "../program/group-by.js";
import { memo } from "../program/memo.js";
import { binaryName } from "../program/names.js";
import { type Facts, gatherFacts } from "./facts.js";
import type { InferredField, InferredMethod, InferResult } from "./inferred.js";
import { checkObservedGuards } from "./observed-file.js";
import type { InferOptions } from "./options.js";

/** The `GuardedBy` annotations that can go on a declaration, the best first. The Checker Framework's goes on types. */
const KNOWN_FLAVOURS = [
  "com/google/errorprone/annotations/concurrent/GuardedBy",
  "javax/annotation/concurrent/GuardedBy",
  "net/jcip/annotations/GuardedBy",
  "androidx/annotation/GuardedBy",
];

export async function infer(options: InferOptions, gather = gatherFacts): Promise<InferResult> {
  if (options.observed !== undefined) checkObservedGuards(options.observed, "observed");
  // What a workspace keeps was inferred without the observations.
  const { facts, problems, sources, locator } = await (options.observed ? gatherFacts : gather)(options, true);
  const { program, analysis, discipline, story } = facts;
  const { inputs } = program.hierarchy;
  const described = options.only ? compiledFrom(options.only, inputs, sources) : inputs;
  const protections = new Protections(analysis, discipline);
  const verdicts = new Map<Field, Verdict>();
  inputs.forEach((type, done) => {
    options.onProgress?.({ phase: "summing up", done, total: inputs.length });
    for (const field of type.fields) if (!field.isCompilerMade) verdicts.set(field, protections.of(field));
  });
  const canAnnotate = (member: Field | Method, guard: Guard): boolean =>
    !member.annotation("GuardedBy") &&
    !member.annotation("Holding") &&
    protections.isWritable(guard) &&
    resolvesTo(facts, member, guard);
  const isNameable = memo((field: Field): boolean => {
    const { protection, guard } = verdicts.get(field)!;
    return protection === "guarded" && guard !== undefined && canAnnotate(field, guard);
  });
  const isAnnotatable = memo((field: Field): boolean => {
    const { guard, accesses, held } = verdicts.get(field)!;
    return isNameable(field) && held === accesses && wouldPass(facts, field, guard!);
  });
  const guards = new Map([...verdicts].flatMap(([field, { guard }]) => (guard ? [[field, guard] as const] : [])));
  const requirements = inferRequirements(analysis, guards);
  const ghosts = ghostRequirements(facts, verdicts);
  const fields = described
    .flatMap((type) => type.fields.filter((field) => verdicts.has(field)))
    .map((field) => ({
      ...describeField(facts, field, verdicts.get(field)!),
      nameable: isNameable(field),
      annotatable: isAnnotatable(field),
    }));
  const methods = described.flatMap((type) =>
    type.methods
      .filter((method) => !method.isSynthetic && !method.isLambdaBody && !method.isClassInitializer)
      .map((method): InferredMethod => {
        const declared = analysis.declared.on(method).map(({ text }) => text);
        const named = (requirements.get(method) ?? []).map((each) => ({
          ...each,
          guard: guardOf(facts, method, each),
        }));
        const requires =
          declared.length > 0
            ? declared
            : [...new Set([...named.map(({ guard }) => guard.text), ...(ghosts.get(method) ?? [])])].sort();
        const [only] = requires.length === 1 ? named : [];
        const isFixed =
          method.isConstructor ||
          program.dispatch.mayOverrideUnseen(method) ||
          program.dispatch.overridden(method).length > 0 ||
          !["private", "package"].includes(method.visibility);
        return {
          class: binaryName(type),
          name: method.name,
          descriptor: method.descriptor,
          requires,
          ...atomicityOf(
            facts,
            method,
            [...analysis.declared.presumedBy(method), ...named.map(({ lock }) => lock)],
            ghosts.has(method),
          ),
          declared: declared.length > 0,
          annotatable:
            only !== undefined &&
            only.isAlwaysHeld &&
            !isFixed &&
            [...only.fields].some((field) => isAnnotatable(field) || field.annotation("GuardedBy")) &&
            canAnnotate(method, only.guard) &&
            wouldPass(facts, method, only.guard),
        };
      }),
  );
  const changed = new Set([...fields, ...methods].filter((member) => member.annotatable).map((member) => member.class));
  return {
    fields,
    methods,
    contradictions: facts.contradictions.map(story.contradiction.bind(story)).map(({ message, remarks }) => ({
      message,
      notes: remarks.map((remark) => ({ location: locator.locate(remark.at), message: remark.message })),
    })),
    origins: described
      .filter((type) => options.only !== undefined || changed.has(binaryName(type)))
      .map((type) => {
        const { path, diskPath, isCurrent } = sources.find(type.loaded);
        const compiled = type.loaded.entry.container;
        return {
          class: binaryName(type),
          file: path,
          sourceOnDisk: diskPath,
          compiled,
          ...(isCurrent && { isCurrent }),
        };
      }),
    flavours: flavoursOf(facts),
    classes: inputs.length,
    problems: problems.list(),
  };
}

function compiledFrom(files: readonly string[], types: readonly JavaClass[], sources: Sources): JavaClass[] {
  const paths = new Set(files.map(realPath));
  const names = new Set(files.map((file) => basename(file)));
  return types.filter(({ file: { sourceFile }, loaded }) => {
    // The name spares a search for the source of every class.
    const { diskPath } = sourceFile === undefined || names.has(basename(sourceFile)) ? sources.find(loaded) : {};
    return diskPath !== undefined && paths.has(realPath(diskPath));
  });
}

function describeField(
  { analysis, discipline }: Facts,
  field: Field,
  verdict: Verdict,
): Omit<InferredField, "nameable" | "annotatable"> {
  const { protection, guardText, ghost, evidence, accesses, held } = verdict;
  const seen = verdict.guard && discipline.observed.of(field, verdict.guard);
  return {
    class: binaryName(field.owner),
    name: field.name,
    protection,
    ...(guardText !== undefined && { guard: guardText }),
    ...(ghost && { ghost }),
    evidence: seen ? `${evidence}; ${seen.held} of ${seen.accesses} at run time` : evidence,
    accesses,
    held,
    declared: analysis.declared.on(field).length > 0,
  };
}

function atomicityOf(
  facts: Facts,
  method: Method,
  required: readonly Lock[],
  isOwned: boolean,
): Pick<InferredMethod, "atomicity" | "conditionalAtomicity"> {
  if (!method.hasCode) return {};
  const { movers } = facts.atomicity;
  const isConfined = isOwned || method.isConstructor;
  const conditional = movers.of(method, isConfined);
  return {
    atomicity: movers.given(method, required, isConfined),
    ...(typeof conditional !== "string" && {
      conditionalAtomicity: print(conditional, (lock) => guardOf(facts, method, { lock }).text),
    }),
  };
}

function guardOf({ analysis, program }: Facts, method: Method, { lock }: Pick<Requirement, "lock">): Guard {
  const offset = method.isStatic ? 1 : 0;
  return {
    text: spellGuard(
      analysis,
      method.owner,
      lock,
      (index) => program.body(method)?.nameOf(index) ?? `#${index + offset}`,
    ),
    locks: [lock],
  };
}

/** A ghost parameter goes by the lock that stands for it, as the field's guard does. */
function ghostRequirements({ discipline }: Facts, verdicts: ReadonlyMap<Field, Verdict>): Map<Method, string[]> {
  const pairs = [...discipline.ghosts].flatMap(([field, { requirements }]) => {
    const { guardText, ghost } = verdicts.get(field) ?? {};
    return ghost && guardText !== undefined ? requirements.map(({ method }) => ({ method, guardText })) : [];
  });
  return new Map(
    groupBy(pairs, ({ method }) => method).map((group) => [group[0].method, group.map(({ guardText }) => guardText)]),
  );
}

/** The text means this very lock where the annotation would stand, as it would not if another name hid it. */
function resolvesTo({ program, analysis }: Facts, member: Field | Method, { text, locks: [{ path }] }: Guard): boolean {
  const resolution = new GuardExpression(program, analysis.aliases, member).resolve(text);
  const isVisible = (field: Field): boolean =>
    field.visibility === "public" ||
    program.hierarchy.topLevel(field.owner) === program.hierarchy.topLevel(member.owner) ||
    (field.visibility !== "private" &&
      (field.owner.packageName === member.owner.packageName ||
        program.hierarchy.isSubtype(member.owner.name, field.owner.name)));
  return (
    resolution.kind === "lock" &&
    (resolution.path === path || resolution.path === path.parent) &&
    resolution.fields.every(isVisible)
  );
}

/** An annotation asks for more than inference does: also the reads of a reference that never changes, and every path. */
function wouldPass({ analysis, breaches }: Facts, member: Field | Method, { text }: Guard): boolean {
  const declaration = analysis.declared.declare(member, text, false);
  return breaches.instabilityOf(declaration) === undefined && breaches.of(declaration, true).length === 0;
}

function flavoursOf({ program: { hierarchy } }: Facts): InferResult["flavours"] {
  const members = hierarchy.inputs.flatMap((type) => [...type.fields, ...type.methods]);
  const used = members
    .flatMap((member) => member.annotation("GuardedBy") ?? [])
    .filter(({ type }) => !type.includes("checkerframework"));
  const counted = groupBy(used, ({ type }) => type)
    .map((group) => ({ type: group[0].type, uses: group.length }))
    .sort((a, b) => b.uses - a.uses);
  const own = hierarchy.inputs.map(({ name }) => name).filter((name) => /(?:^|[/$])GuardedBy$/.test(name));
  const atHand = [...own, ...KNOWN_FLAVOURS.filter((name) => hierarchy.classNamed(name))].filter(
    (type) => !counted.some((each) => each.type === type),
  );
  return [...counted, ...[...new Set(atHand)].map((type) => ({ type, uses: 0 }))].map(({ type, uses }) => ({
    type: type.replaceAll("/", "."),
    uses,
  }));
}
