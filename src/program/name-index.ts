import type { JavaClass, Method } from "./declarations.js";

/** The methods that use a name, in the order of classes and methods, and how each uses it. */
export interface Uses<Ref> {
  readonly by: Method[];
  readonly refs: Ref[];
}

/** The uses of each name. A name whose uses change gets a new list, so that the others are known by their identity. */
export class NameIndex<Ref> {
  private byName = new Map<string, Uses<Ref>>();

  get names(): Iterable<string> {
    return this.byName.keys();
  }

  get(name: string): Uses<Ref> | undefined {
    return this.byName.get(name);
  }

  add(name: string, by: Method, ref: Ref): void {
    const uses = this.byName.get(name);
    if (uses === undefined) this.byName.set(name, { by: [by], refs: [ref] });
    else if (uses.by[uses.by.length - 1] !== by || uses.refs[uses.refs.length - 1] !== ref) {
      uses.by.push(by);
      uses.refs.push(ref);
    }
  }

  /** Takes out the uses in some classes, which `removed` lists, and puts in those of others. */
  replace(classes: ReadonlySet<JavaClass>, removed: NameIndex<Ref>, added: NameIndex<Ref>): void {
    if (this.byName.size === 0) {
      added.byName.forEach(({ by, refs }, name) => this.byName.set(name, { by: by.slice(), refs: refs.slice() }));
      return;
    }
    for (const name of new Set([...removed.names, ...added.names])) {
      const merged = merge(this.get(name), classes, added.get(name));
      if (merged.by.length === 0) this.byName.delete(name);
      else this.byName.set(name, merged);
    }
  }
}

function merge<Ref>(
  old: Uses<Ref> | undefined,
  without: ReadonlySet<JavaClass>,
  added: Uses<Ref> | undefined,
): Uses<Ref> {
  const merged: Uses<Ref> = { by: [], refs: [] };
  let next = 0;
  const addUpTo = (owner: JavaClass | undefined): void => {
    for (; added && next < added.by.length && (!owner || added.by[next].owner.name < owner.name); next++) {
      merged.by.push(added.by[next]);
      merged.refs.push(added.refs[next]);
    }
  };
  old?.by.forEach((method, at) => {
    if (without.has(method.owner)) return;
    addUpTo(method.owner);
    merged.by.push(method);
    merged.refs.push(old.refs[at]);
  });
  addUpTo(undefined);
  return merged;
}
