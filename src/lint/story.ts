import type { Access } from "../analysis/accesses.js";
import type { Analysis } from "../analysis/analysis.js";
import { chainOf, type Context } from "../analysis/contexts.js";
import type { Call } from "../analysis/entrances.js";
import { type Guard, spell } from "../analysis/guard.js";
import type { Lock } from "../analysis/lock.js";
import type { Party } from "../analysis/meetings.js";
import type { Occurrence } from "../analysis/occurrences.js";
import type { Path } from "../analysis/path.js";
import type { Contradiction } from "../faults/races/contradictions.js";
import { Field, type Method } from "../program/declarations.js";
import type { Site } from "../program/program.js";
import type { Locator, Place } from "./place.js";

/** A place, and what happens there. */
export interface Remark {
  readonly at: Place;
  readonly message: string;
  /** What to underline. */
  readonly word?: string;
}

export interface Thread {
  readonly title: string;
  readonly steps: readonly Remark[];
}

/** A chain longer than this is shown by its two ends. */
const MAX_STEPS = 12;
const MAX_LOCKS = 3;

/** Puts the analyses' facts into words, with the names that the source uses. */
export class Story {
  constructor(
    private readonly analysis: Analysis,
    private readonly locator: Locator,
  ) {}

  /** `Counter.add() (Counter.java:12)`. */
  where(site: Site): string {
    const { file, line } = this.locator.locate(site);
    const code = this.analysis.program.names.code(site.method);
    return line === undefined ? code : `${code} (${file.slice(file.lastIndexOf("/") + 1)}:${line})`;
  }

  code(method: Method): string {
    return this.analysis.program.names.code(method);
  }

  member(member: Field | Method): string {
    const { names } = this.analysis.program;
    return member instanceof Field ? names.field(member) : names.method(member);
  }

  contradiction({ declarations, ties }: Contradiction): { message: string; remarks: Remark[] } {
    const said = declarations.map(({ member, text }) => ({
      at: member,
      message: `${this.member(member)} ${member instanceof Field ? "is guarded by" : ties.some(({ to }) => to === member) ? "requires" : "requires only"} '${text}'`,
    }));
    const tied = ties.map(({ kind, at, from, to }) => ({
      at,
      message: {
        use: `${this.code(from)} ${to instanceof Field ? "uses" : "calls"} ${this.member(to)} without taking the lock`,
        override: `${this.member(to)} overrides ${this.member(from)}, whose callers need not hold that`,
        root: `a new thread runs ${this.member(to)}, and holds no lock`,
      }[kind],
    }));
    const remarks = [...said, ...tied];
    return { message: `These cannot all be right: ${remarks.map(({ message }) => message).join("; ")}.`, remarks };
  }

  /** `reads`, `writes` or `changes`. */
  verb({ isWrite, part }: Pick<Access, "isWrite" | "part">): string {
    return !isWrite ? "reads" : part === "field" ? "writes" : "changes";
  }

  path(path: Path, method: Method): string {
    const { program } = this.analysis;
    return spell(path, program.names, method.owner, (value) => program.body(method)?.nameOf(value));
  }

  /** `'other.lock'`, or `the lock of the argument` where the class file has no names. */
  lockName(path: Path, method: Method): string {
    return quoted(this.path(path, method));
  }

  /** `'lock'`, or `the read lock of 'lock'`. */
  lock(path: Path, side: "exclusive" | "read" | "any", method: Method): string {
    const { aliases, program } = this.analysis;
    const name = quoted(this.path(path, method));
    if (side === "read") return `the read lock of ${name}`;
    const type = aliases.typeOf(method, path);
    const hasSides = program.models.lockOperations.get({ owner: type, name: "writeLock" }) !== undefined;
    return side === "exclusive" && hasSides ? `the write lock of ${name}` : name;
  }

  /** ` (line 12)`, for a site in a method that has been named already. */
  line(site: Site): string {
    const { line } = this.locator.locate(site);
    return line === undefined ? "" : ` (line ${line})`;
  }

  /** The guard as the code at `site` would name it for `object`. */
  guard(guard: Guard, site: Site, object: Path | undefined, held: readonly Lock[] = []): string {
    const [{ path, mode }] = guard.locks;
    const { names } = this.analysis.program;
    const isPlain =
      /^[\p{L}_$]/u.test(guard.text) &&
      guard.text !== "itself" &&
      path.root.kind !== "parameter" &&
      path.root.kind !== "value";
    const text = isPlain ? guard.text : this.path(path, site.method);
    const isElsewhere =
      path.root.kind === "this" && object !== undefined && object.kind !== "this" && !/\.this\b/.test(text);
    if (isElsewhere && !(object.field?.isOuterInstance && text !== "this")) {
      const name = this.path(object, site.method);
      return quoted(text === "this" ? name : `${name}.${text.replace(/^this\./, "")}`);
    }
    // A field may be hidden by another of its name.
    const isHidden =
      path.field &&
      held.some(
        (lock) => lock.mode === mode && lock.path.field !== path.field && lock.path.field?.name === path.field!.name,
      );
    return quoted(isHidden ? names.field(path.field) : text);
  }

  /** `with no lock held`, or `holding 'lock'`. */
  holding(locks: readonly Lock[], method: Method): string {
    const { aliases, program } = this.analysis;
    const named = locks.flatMap(({ path, mode }) => {
      const name = quoted(this.path(path, method));
      if (mode === "monitor")
        return program.models.isExplicitLock(aliases.typeOf(method, path)) ? `only the monitor of ${name}` : name;
      if (mode === "exclusive") return name;
      return locks.some((other) => other.path === path && other.mode === "exclusive") ? [] : `the read lock of ${name}`;
    });
    return locks.length === 0 ? "with no lock held" : `holding ${list([...new Set(named)].slice(-MAX_LOCKS))}`;
  }

  remark({ access, locks }: Pick<Occurrence, "access" | "locks">): Remark {
    const { field, method } = access;
    return {
      at: access,
      word: field.name,
      message: `${this.verb(access)} ${field.name} ${this.holding(locks, method)}`,
    };
  }

  /** `, called from Cache.get()`, if the code is not where its chain of calls starts. */
  calledFrom(chain: Context | Party): string {
    const { names } = this.analysis.program;
    const methods = ("touch" in chain ? [...chain.touch.calls, chain.touch] : chainOf(chain)).map(
      ({ method }) => method,
    );
    const first = methods.find((method) => !isMadeUp(method)) ?? methods[0];
    return names.method(first) === names.method(methods.at(-1)!) ? "" : `, called from ${names.code(first)},`;
  }

  thread(context: Context, last: Remark, below: readonly Site[] = []): Thread {
    const { names } = this.analysis.program;
    const chain = chainOf(context);
    const [{ origin, from, method }] = chain;
    const start = from
      ? [
          this.handOver(
            from,
            method,
            origin === "thread" ? "is handed to another thread" : "is put away to be run later",
          ),
        ]
      : [];
    const calls = chain.flatMap((link) =>
      link.caller ? { site: link.caller.call, callee: link.method, manner: link.caller.call.manner } : [],
    );
    const inner = below.slice(0, -1).map((site, index) => ({ site, callee: below[index + 1].method }));
    return {
      title: `A thread that runs ${names.code(chain.find((link) => !isMadeUp(link.method))?.method ?? method)}`,
      steps: [...start, ...this.calls([...calls, ...inner]), last],
    };
  }

  threadOf({ touch, task }: Party, last: Remark): Thread {
    const { names } = this.analysis.program;
    const callees = [...touch.calls.slice(1), touch];
    const calls = this.calls(touch.calls.map((site, index) => ({ site, callee: callees[index].method })));
    const start = task ? [this.handOver(task, task.body, "is handed to another thread")] : [];
    return {
      title: `A thread that runs ${names.code((touch.calls.at(0) ?? touch).method)}`,
      steps: [...start, ...calls, last],
    };
  }

  private handOver(at: Site, callback: Method, how: string): Remark {
    return {
      at,
      message: `${callback.isLambdaBody ? "the lambda" : this.analysis.program.names.method(callback)} ${how}`,
    };
  }

  private calls(calls: readonly { site: Site; callee: Method; manner?: Call["manner"] }[]): Remark[] {
    const { names } = this.analysis.program;
    const steps = calls
      .filter(({ site }) => !isMadeUp(site.method))
      .map(({ site, callee, manner }) => {
        const name = callee.isLambdaBody ? "the lambda" : names.method(callee);
        const verb = callee.isLambdaBody || (manner ?? "direct") !== "direct" ? "runs" : "calls";
        return {
          at: site,
          message: `${names.code(site.method)} ${verb} ${name}${manner === "in-parallel" ? " on several threads at once" : ""}`,
        };
      });
    return steps.length <= MAX_STEPS ? steps : [...steps.slice(0, MAX_STEPS / 2), ...steps.slice(-MAX_STEPS / 2)];
  }
}

/** A name is quoted. A description, as of a local variable whose name the class file lacks, is not. */
function quoted(name: string): string {
  const [, description, member] = /^([^.]* [^.]*)(?:\.(.*))?$/.exec(name) ?? [];
  if (description === undefined) return `'${name}'`;
  return member === undefined ? `the lock of ${description}` : `'${member}' of ${description}`;
}

function isMadeUp(method: Method): boolean {
  return (method.isSynthetic || method.isBridge) && !method.isLambdaBody;
}

/** `a`, `a and b`, `a, b and c`. */
export function list(items: readonly string[]): string {
  return items.length <= 1 ? items.join("") : `${items.slice(0, -1).join(", ")} and ${items.at(-1)}`;
}

/** Names the first few, where there may be any number. */
export function shortList(items: readonly string[]): string {
  return list(items.length > 3 ? [...items.slice(0, 3), "others"] : items);
}

export function count(number: number, one: string, many = `${one}s`): string {
  return `${number} ${number === 1 ? one : many}`;
}

export function capitalised(text: string): string {
  return text.replace(/^(?:a|the|new)(?= )/, (word) => (word === "new" ? word : word[0].toUpperCase() + word.slice(1)));
}
