import { isInLoop } from "../ir/reachability.js";
import type { Method } from "../program/declarations.js";
import { indexBy } from "../program/group-by.js";
import { memo } from "../program/memo.js";
import type { Program } from "../program/program.js";
import type { Task } from "./tasks.js";

/** Tells the thread roots that one thread runs from those that many may. */
export class Threads {
  constructor(
    private readonly program: Program,
    private readonly tasks: () => readonly Task[],
  ) {}

  /** Its owner starts it once, or gives it to an executor that runs one task at a time. */
  readonly isSingle = memo((root: Method): boolean => {
    const tasks = this.byBody().get(root) ?? [];
    if (tasks.some(({ runner }) => runner !== "thread"))
      return tasks.every(({ runner }) => runner === "serial" || runner === "executor");
    if (tasks.length > 1 || tasks.some(({ isRepeated }) => isRepeated)) return false;
    if (root.isLambdaBody) return tasks.length === 1;
    const { name } = root.owner;
    const creations = this.program.usage
      .creatorsOf(name)
      .flatMap((creator) =>
        this.program.instructions(creator).filter((made) => made.op === "new" && made.operand === name),
      );
    return creations.length === 1 ? !isInLoop(creations[0].block) : creations.length === 0;
  });

  /** A thread class of which each class that has one makes just one, as alternative set-ups of a server do. */
  readonly isOnePerOwner = memo(({ owner: { name } }: Method): boolean => {
    const { hierarchy, usage } = this.program;
    const makers = hierarchy.isSubtype(name, "java/lang/Thread") ? usage.creatorsOf(name) : [];
    return (
      makers.length > 0 &&
      new Set(makers.map(({ owner }) => owner)).size === makers.length &&
      makers.every((maker) => {
        const [creation, ...others] = this.program.creationsIn(maker, name);
        return !maker.isStatic && creation !== undefined && others.length === 0 && !isInLoop(creation.block);
      })
    );
  });

  private readonly byBody = memo<void, ReadonlyMap<Method, readonly Task[]>>(() =>
    indexBy(this.tasks(), ({ body }) => body),
  );
}
