import type { Instruction, Value } from "../ir/instruction.js";
import type { Field, Method } from "../program/declarations.js";
import type { Program, Site } from "../program/program.js";
import type { Access, Accesses } from "./accesses.js";
import type { Contents, ContentsAccess } from "./contents.js";
import type { DeclaredGuards } from "./declared-guards.js";
import type { Fates } from "./fates.js";
import { constructorCall } from "./field-values.js";
import type { Lock } from "./lock.js";
import type { Locksets } from "./locksets.js";
import { boundedMemo, lasting, memo } from "../program/memo.js";
import { type Marks, nest, type Orderings } from "./ordering.js";
import type { Path } from "./path.js";
import type { Task } from "./tasks.js";

/** An access that some code may reach, spelled in the terms of the method where that code starts. */
export interface Touch extends Site {
  /** Absent for the contents of a local variable. */
  readonly access: Access | undefined;
  readonly part: Access["part"];
  readonly isWrite: boolean;
  /** The field with its object, or the local container. */
  readonly place: Path;
  readonly locks: readonly Lock[];
  readonly marks: Marks;
  /** The calls that lead to it. */
  readonly calls: readonly Site[];
}

interface Frame {
  readonly method: Method;
  /** The path, in the first method's terms, of each parameter that has one. */
  readonly args: readonly (Path | undefined)[];
  readonly locks: readonly Lock[];
  readonly marks: Marks;
  readonly calls: readonly Site[];
}

const MAX_DEPTH = 6;
const NO_CAPTURES: ReadonlyMap<Field, Value> = new Map();
const MAX_FRAMES = 150;

/** Walks down from a thread root and collects what it touches of the objects that its spawner can name. */
export class Footprints {
  constructor(
    private readonly program: Program,
    private readonly locksets: Locksets,
    private readonly accesses: Accesses,
    private readonly contents: Contents,
    private readonly fates: Fates,
    private readonly orderings: Orderings,
    private readonly declared: DeclaredGuards,
  ) {}

  readonly ofTask = lasting(({ method: home, body, args }: Task): readonly Touch[] => {
    const paths = args.map((value) => this.locksets.aliases.pathOf(home, value));
    return this.walk(home, { method: body, args: paths, locks: [], marks: 0, calls: [] }, () => true, false);
  });

  /** Of the instructions of a method that `includes` picks, and if `places` are given, of those alone. */
  ofMethod(
    method: Method,
    includes: (instruction: Instruction) => boolean = () => true,
    places?: ReadonlySet<Path>,
  ): Touch[] {
    return this.walk(method, { method, args: [], locks: [], marks: 0, calls: [] }, includes, true, places);
  }

  readonly ofWhole = lasting((method: Method): readonly Touch[] => this.ofMethod(method));

  private walk(
    home: Method,
    first: Frame,
    includes: (instruction: Instruction) => boolean,
    isHome: boolean,
    places?: ReadonlySet<Path>,
  ): Touch[] {
    const { program, locksets } = this;
    const touches: Touch[] = [];
    const frames = [first];
    for (const frame of frames) {
      const { method } = frame;
      const translate = (path: Path): Path | undefined => {
        const { root } = path;
        const actual =
          (isHome && frame === first) || path.isGlobal
            ? root
            : root.kind === "value"
              ? undefined
              : frame.args.at(root.index);
        const whole = actual && path.rebase(root, actual);
        return whole && this.throughCaptures(home, whole);
      };
      const around = (instruction: Instruction): Pick<Frame, "locks" | "marks"> => ({
        locks: [
          ...frame.locks,
          ...[...this.declared.presumedBy(method), ...locksets.mayHold({ method, instruction })].map((lock) =>
            this.lockAtHome(lock, method, translate),
          ),
        ],
        marks: nest(frame.marks, this.orderings.marksAt({ method, instruction })),
      });
      const isIncluded = frame === first ? includes : (): boolean => true;
      const add = (access: Access | undefined, place: Path, { instruction, isWrite }: ContentsAccess): void => {
        if (places?.has(place) === false || !isIncluded(instruction)) return;
        const { locks, marks } = around(instruction);
        const part = access?.part ?? "contents";
        touches.push({ method, instruction, access, part, isWrite, place, locks, marks, calls: frame.calls });
      };
      for (const access of this.accesses.in(method)) {
        const { field, part } = access;
        if (field.isCompilerMade || (part === "field" && (field.isFinal || field.isVolatile))) continue;
        const place = access.path ? translate(access.path)?.dot(field) : locksets.aliases.roots.static(field);
        if (place) add(access, place, access);
      }
      for (const value of this.localsIn(method, isHome && frame === first)) {
        const place = translate(locksets.aliases.pathOf(method, value));
        if (place?.kind !== "value" || !this.isUnsafeLocal(home, place.index)) continue;
        for (const use of this.contents.accessesThrough(method, value)) add(undefined, place, use);
      }
      for (const { instruction, callee, args, locks } of frame.calls.length < MAX_DEPTH ? this.callsIn(method) : []) {
        if (frames.length >= MAX_FRAMES || !isIncluded(instruction)) continue;
        const paths = args.map((value) =>
          program.body(method)!.kinds[value] === "ref" ? translate(locksets.aliases.pathOf(method, value)) : undefined,
        );
        const isNear = program.hierarchy.topLevel(callee.owner) === program.hierarchy.topLevel(method.owner);
        if (!(callee.isStatic && isNear) && paths.every((path) => path === undefined)) continue;
        const state = around(instruction);
        const next = {
          method: callee,
          args: paths,
          marks: state.marks,
          locks: [...state.locks, ...locks.map((lock) => this.lockAtHome(lock, method, translate))],
        };
        const isSeen = (other: Frame): boolean =>
          other.method === callee &&
          other.locks.length <= next.locks.length &&
          other.args.every((path, index) => path === paths[index]);
        if (!frames.some(isSeen)) frames.push({ ...next, calls: [...frame.calls, { method, instruction }] });
      }
    }
    return touches;
  }

  private lockAtHome(lock: Lock, method: Method, translate: (path: Path) => Path | undefined): Lock {
    const path = lock.path.root.kind === "foreign" ? undefined : translate(lock.path);
    return path ? this.locksets.identity.lock(path, lock.mode) : this.locksets.identity.foreign(lock, method);
  }

  /** The calls with one target among the inputs, and the lambdas that are run at once. */
  private readonly callsIn = memo((method: Method) =>
    this.program.instructions(method).flatMap((call) => {
      if (call.op !== "invoke" && call.op !== "invokedynamic") return [];
      const [callee, ...others] = this.program.targets(call);
      if (!callee?.owner.isInput || others.length > 0 || callee.isConstructor) return [];
      if (call.op === "invoke") {
        const isModelled =
          this.program.models.safetyOf(callee.owner.name) !== undefined ||
          this.locksets.operationOf(call) !== undefined;
        const isOwn = call.args[0] === 0 && !method.isStatic;
        return isModelled && !isOwn
          ? []
          : { instruction: call as Instruction, callee, args: call.args, locks: [] as readonly Lock[] };
      }
      return this.fates
        .of(method, call.result)
        .flatMap(({ kind, instruction, locks }) =>
          kind === "run" ? { instruction, callee, args: call.args, locks } : [],
        );
    }),
  );

  /** The values that may be a local variable of the spawner: its own objects, or what a task has captured. */
  private localsIn(method: Method, isHome: boolean): Value[] {
    const body = this.program.body(method);
    if (body === undefined) return [];
    const made = body.instructions.filter((each) =>
      isHome ? each.op === "new" || each.op === "newarray" : each.op === "getfield",
    );
    const parameters = method.isLambdaBody ? Array.from({ length: body.parameterCount }, (_, index) => index) : [];
    return [...parameters, ...made.map(({ result }) => result)].filter((value) => body.kinds[value] === "ref");
  }

  private isUnsafeLocal(home: Method, value: Value): boolean {
    const made = this.program.body(home)?.definitions[value];
    return (made?.op === "new" || made?.op === "newarray") && this.program.models.safetyOf(made.operand) === "unsafe";
  }

  /** `new Worker(shared).target` is `shared`, if that is what the constructor stores there. */
  private throughCaptures(home: Method, path: Path): Path | undefined {
    const body = this.program.body(home)!;
    const step = path.root.kind === "value" && path.length > 0 ? path.steps[0] : undefined;
    if (step?.field === undefined || body.definitions[path.root.index]?.op !== "new") return path;
    const call = constructorCall(body, path.root.index);
    const constructor = call && this.program.dispatch.resolve(call.operand.method);
    const index = constructor && this.capturesOf(constructor).get(step.field);
    return index === undefined ? path : path.rebase(step, this.locksets.aliases.pathOf(home, call!.args[index]));
  }

  private readonly capturesOf = boundedMemo(
    MAX_DEPTH,
    NO_CAPTURES,
    (constructor: Method): ReadonlyMap<Field, Value> => {
      const { program, locksets } = this;
      const stores = program.instructions(constructor).flatMap((instruction): (readonly [Field, Value])[] => {
        const { op, args } = instruction;
        const field = op === "putfield" && args[0] === 0 ? program.fieldOf(instruction) : undefined;
        if (field) return field.descriptor.length > 1 ? [[field, args[1]]] : [];
        const next =
          op === "invoke" && args[0] === 0 ? program.dispatch.resolve(instruction.operand.method) : undefined;
        return next?.isConstructor
          ? [...this.capturesOf(next)].map(([captured, index]) => [captured, args[index]])
          : [];
      });
      const paths = stores.map(([field, value]) => [field, locksets.aliases.pathOf(constructor, value)] as const);
      return new Map(paths.flatMap(([field, path]) => (path.kind === "parameter" ? [[field, path.index]] : [])));
    },
  );
}
