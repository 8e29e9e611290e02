import type { Access } from "../analysis/accesses.js";
import type { Analysis } from "../analysis/analysis.js";
import { chainOf, type Context } from "../analysis/contexts.js";
import { type Guard, spell } from "../analysis/guard.js";
import type { Lock } from "../analysis/lock.js";
import type { Party } from "../analysis/meetings.js";
import type { Occurrence } from "../analysis/occurrences.js";
import type { Path } from "../analysis/path.js";
import type { Method } from "../program/declarations.js";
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

  /** `reads`, `writes` or `changes`. */
  verb({ isWrite, part }: Pick<Access, "isWrite" | "part">): string {
    return !isWrite ? "reads" : part === "field" ? "writes" : "changes";
  }

  path(path: Path, method: Method): string {
    const { program } = this.analysis;
    return spell(path, program.names, method.owner, (value) => program.body(method)?.nameOf(value));
  }

  /** The guard as the code at `site` would name it for `object`. */
  guard(guard: Guard, site: Site, object: Path | undefined): string {
    const [{ path }] = guard.locks;
    if (path.root.kind !== "this" || object === undefined || object.kind === "this") return `'${guard.text}'`;
    const name = this.path(object, site.method);
    if (object.field?.isOuterInstance) return `'${guard.text === "this" ? name : guard.text}'`;
    if (name.includes(" ")) return guard.text === "this" ? `the lock of ${name}` : `the '${guard.text}' of ${name}`;
    return `'${guard.text === "this" ? name : `${name}.${guard.text.replace(/^this\./, "")}`}'`;
  }

  /** `with no lock held`, or `holding 'lock'`. */
  holding(locks: readonly Lock[], method: Method): string {
    const named = locks.map((lock) => {
      const name = this.path(lock.mode === "read" ? lock.path.readView() : lock.path, method);
      return name.includes(" ") ? `a lock of ${name.replace(/\..*/, "")}` : `'${name}'`;
    });
    return locks.length === 0 ? "with no lock held" : `holding ${list([...new Set(named)])}`;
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
  calledFrom(context: Context): string {
    const { names } = this.analysis.program;
    const first = chainOf(context).find(({ method }) => !isMadeUp(method))?.method ?? context.method;
    return names.method(first) === names.method(context.method) ? "" : `, called from ${names.code(first)},`;
  }

  thread(context: Context, last: Remark): Thread {
    const { names } = this.analysis.program;
    const chain = chainOf(context);
    const [{ origin, from, method }] = chain;
    const start = from
      ? [
          {
            at: from,
            message: `${origin === "thread" ? "hands" : "leaves"} ${names.code(method)} to ${origin === "thread" ? "another thread" : "be run later"}`,
          },
        ]
      : [];
    const calls = chain.flatMap((link) => (link.caller ? { site: link.caller.call, callee: link.method } : []));
    return {
      title: `A thread in ${names.code(chain.find((link) => !isMadeUp(link.method))?.method ?? method)}`,
      steps: [...start, ...this.calls(calls), last],
    };
  }

  threadOf({ touch, task }: Party, last: Remark): Thread {
    const { names } = this.analysis.program;
    const callees = [...touch.calls.slice(1), touch];
    const calls = this.calls(touch.calls.map((site, index) => ({ site, callee: callees[index].method })));
    const start = task ? [{ at: task, message: `hands ${names.code(task.body)} to another thread` }] : [];
    return {
      title: `A thread in ${names.code((touch.calls.at(0) ?? touch).method)}`,
      steps: [...start, ...calls, last],
    };
  }

  private calls(calls: readonly { site: Site; callee: Method }[]): Remark[] {
    const { names } = this.analysis.program;
    const steps = calls
      .filter(({ site }) => !isMadeUp(site.method))
      .map(({ site, callee }) => ({ at: site, message: `${names.code(site.method)} calls ${names.code(callee)}` }));
    return steps.length <= MAX_STEPS ? steps : [...steps.slice(0, MAX_STEPS / 2), ...steps.slice(-MAX_STEPS / 2)];
  }
}

function isMadeUp(method: Method): boolean {
  return (method.isSynthetic || method.isBridge) && !method.isLambdaBody;
}

/** `a`, `a and b`, `a, b and c`. */
export function list(items: readonly string[]): string {
  return items.length <= 1 ? items.join("") : `${items.slice(0, -1).join(", ")} and ${items.at(-1)}`;
}

export function count(number: number, one: string, many = `${one}s`): string {
  return `${number} ${number === 1 ? one : many}`;
}

export function capitalised(text: string): string {
  return text.replace(/^(?:a|the|new)(?= )/, (word) => (word === "new" ? word : word[0].toUpperCase() + word.slice(1)));
}
