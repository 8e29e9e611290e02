import type { Field } from "../program/declarations.js";
import type { LockMode } from "../program/models/locks.js";

export type PathKind =
  // Roots. The first three mean something only inside one method.
  | "this"
  | "parameter"
  | "value"
  | "static"
  | "class"
  /** What a method returns, in its summary. */
  | "result"
  /** An object that a caller could name and this method cannot: only its class is known. */
  | "foreign"
  // Steps.
  | "field"
  | "element"
  /** A call without arguments, or a field of a class that is missing. */
  | "opaque"
  /** The read lock of a read-write lock. Its write lock goes by the path of the whole. */
  | "read-view";

/** An object, held in one way. Locks are interned like their paths. */
export interface Lock {
  /** Orders locks, in a way that only the code decides. */
  readonly id: string;
  readonly path: Path;
  readonly mode: LockMode;
}

/** Longer paths are cut off, so that recursion cannot make them grow for ever. */
export const MAX_PATH_LENGTH = 5;

/** An access path, such as `this.pool.lock`. Paths are interned: two are equal if they are the same object. */
export class Path {
  readonly root: Path;
  readonly length: number;
  private spelled: string | undefined;
  /** Weak, since a path such as `this` outlives the fields of a class that is replaced. */
  private fields: WeakMap<Field, Path> | undefined;
  private fromRoot: readonly Path[] | undefined;
  private locks: readonly Lock[] | undefined;
  private children: Map<string, Path> | undefined;

  constructor(
    readonly kind: PathKind,
    readonly parent: Path | undefined,
    /** Of a `field` or `static`. */
    readonly field?: Field,
    /** Of a `class`, or of an `opaque` step, which ends in `()` if it is a call. */
    readonly name = "",
    /** Of a `foreign` root or an `opaque` step. */
    readonly type = "",
    /** The SSA value of a `parameter` or `value`. For a `foreign` root, 1 if it is known to be none of the arguments. */
    readonly index = 0,
  ) {
    this.root = parent?.root ?? this;
    this.length = parent ? parent.length + 1 : 0;
  }

  /** Spells it in full, which orders paths, from `this` on, whenever they were made. */
  get key(): string {
    if (this.spelled !== undefined) return this.spelled;
    const { field, name, type, index, kind, parent } = this;
    const step = field ? `${field.name} ${field.owner.name} ${field.descriptor}` : `${name} ${type} ${index}`;
    return (this.spelled = `${parent?.key ?? ""}${kind === "this" ? "" : kind} ${step}.`);
  }

  /** It means the same object in every method. */
  get isGlobal(): boolean {
    return this.root.kind === "static" || this.root.kind === "class";
  }

  /** A caller can tell which object this is. */
  get isVisibleToCallers(): boolean {
    return this.isGlobal || this.root.kind === "this" || this.root.kind === "parameter";
  }

  /** The steps from the root on. */
  get steps(): readonly Path[] {
    return (this.fromRoot ??= this.parent ? [...this.parent.steps, this] : []);
  }

  dot(field: Field): Path {
    let child = (this.fields ??= new WeakMap()).get(field);
    if (child === undefined) this.fields.set(field, (child = new Path("field", this, field)));
    return child;
  }

  element(): Path {
    return this.child("[]", () => new Path("element", this));
  }

  readView(): Path {
    return this.child("<read>", () => new Path("read-view", this));
  }

  opaque(name: string, type: string): Path {
    return this.child(`${name} ${type}`, () => new Path("opaque", this, undefined, name, type));
  }

  held(mode: LockMode): Lock {
    if (this.locks) for (const lock of this.locks) if (lock.mode === mode) return lock;
    const lock = { id: `${this.key} ${mode}`, path: this, mode };
    this.locks = (this.locks ?? []).concat(lock);
    return lock;
  }

  /** Takes the step that `other` ends in. */
  then(other: Path): Path {
    if (other.kind === "field") return this.dot(other.field!);
    if (other.kind === "opaque") return this.opaque(other.name, other.type);
    return other.kind === "element" ? this.element() : this.readView();
  }

  startsWith(prefix: Path): boolean {
    return this === prefix || (this.length > prefix.length && this.parent!.startsWith(prefix));
  }

  /** The same steps from `to` as this path takes from `from`. */
  rebase(from: Path, to: Path): Path | undefined {
    if (this === from) return to;
    const parent = this.length > from.length ? this.parent!.rebase(from, to) : undefined;
    return parent && parent.length < MAX_PATH_LENGTH ? parent.then(this) : undefined;
  }

  endsLike(other: Path): boolean {
    return this.length > 0 && this.kind === other.kind && this.field === other.field && this.name === other.name;
  }

  private child(key: string, create: () => Path): Path {
    let child = (this.children ??= new Map<string, Path>()).get(key);
    if (child === undefined) this.children.set(key, (child = create()));
    return child;
  }
}

/** The roots of one run's paths. */
export class Roots {
  readonly this = new Path("this", undefined);
  readonly result = new Path("result", undefined);
  private readonly parameters: Path[] = [];
  private readonly values: Path[] = [];
  private readonly statics = new WeakMap<Field, Path>();
  private readonly classes = new Map<string, Path>();
  private readonly foreigners = [new Map<string, Path>(), new Map<string, Path>()];

  /** By SSA value, in a method that is static or not. */
  parameter(index: number, isStatic: boolean): Path {
    if (index === 0 && !isStatic) return this.this;
    return (this.parameters[index] ??= new Path("parameter", undefined, undefined, "", "", index));
  }

  value(index: number): Path {
    return (this.values[index] ??= new Path("value", undefined, undefined, "", "", index));
  }

  static(field: Field): Path {
    let path = this.statics.get(field);
    if (path === undefined) this.statics.set(field, (path = new Path("static", undefined, field)));
    return path;
  }

  class(name: string): Path {
    let path = this.classes.get(name);
    if (path === undefined) this.classes.set(name, (path = new Path("class", undefined, undefined, name)));
    return path;
  }

  foreign(type: string, isNoArgument: boolean): Path {
    const index = Number(isNoArgument);
    let path = this.foreigners[index].get(type);
    if (path === undefined)
      this.foreigners[index].set(type, (path = new Path("foreign", undefined, undefined, "", type, index)));
    return path;
  }
}
