import { memo } from "../program/memo.js";
import type { Program } from "../program/program.js";
import { sameRecords } from "../program/same.js";
import { Accesses } from "./accesses.js";
import { Aliases } from "./aliases.js";
import { ConstantArguments } from "./constant-arguments.js";
import { Contents } from "./contents.js";
import { Contexts } from "./contexts.js";
import { DeclaredGuards } from "./declared-guards.js";
import { EntranceFinder } from "./entrances.js";
import { Escape } from "./escape.js";
import { Fates } from "./fates.js";
import { FieldValues } from "./field-values.js";
import { Footprints } from "./footprints.js";
import { Idioms } from "./idioms.js";
import { LockIdentity } from "./lock.js";
import { Locksets } from "./locksets.js";
import { type Meeting, Meetings } from "./meetings.js";
import { Monitoring } from "./monitoring.js";
import { Occurrences } from "./occurrences.js";
import { Orderings } from "./ordering.js";
import { Origins } from "./origins.js";
import { findTasks, type Task } from "./tasks.js";
import { Threads } from "./threads.js";

/** The analyses of one program, each built on the ones before it. They do their work when they are asked. */
export class Analysis {
  readonly values: FieldValues;
  readonly aliases: Aliases;
  readonly identity: LockIdentity;
  readonly declared: DeclaredGuards;
  readonly locksets: Locksets;
  readonly fates: Fates;
  readonly escape: Escape;
  readonly orderings: Orderings;
  readonly entrances: EntranceFinder;
  readonly origins: Origins;
  readonly constants: ConstantArguments;
  readonly contexts: Contexts;
  readonly contents: Contents;
  readonly accesses: Accesses;
  readonly idioms: Idioms;
  readonly monitoring: Monitoring;
  readonly occurrences: Occurrences;
  readonly threads: Threads;
  private readonly footprints: Footprints;

  constructor(
    readonly program: Program,
    ignoresAnnotations = false,
  ) {
    this.values = new FieldValues(program);
    this.aliases = new Aliases(program, this.values);
    this.identity = new LockIdentity(program, this.aliases, this.values);
    this.declared = new DeclaredGuards(program, this.aliases, this.identity, ignoresAnnotations);
    this.locksets = new Locksets(program, this.aliases, this.identity);
    this.fates = new Fates(program, this.locksets);
    this.escape = new Escape(program, this.values, this.fates);
    this.orderings = new Orderings(program);
    this.entrances = new EntranceFinder(program, this.fates);
    this.origins = new Origins(program, this.entrances.isPublic);
    this.constants = new ConstantArguments(program);
    this.contexts = new Contexts(program, this.locksets, this.entrances, this.escape, this.orderings, this.declared);
    this.contents = new Contents(program, this.locksets);
    this.accesses = new Accesses(program, this.aliases, this.values, this.contents, this.declared);
    this.threads = new Threads(program, () => this.tasks);
    this.idioms = new Idioms(program, this.accesses);
    this.monitoring = new Monitoring(program, this.accesses, this.idioms);
    this.occurrences = new Occurrences(this.accesses, this.contexts, this.locksets, this.escape, this.orderings);
    const { locksets, accesses, contents, fates, orderings, declared } = this;
    this.footprints = new Footprints(program, locksets, accesses, contents, fates, orderings, declared);
  }

  get tasks(): readonly Task[] {
    return this.foundTasks();
  }

  get meetings(): readonly Meeting[] {
    return this.foundMeetings();
  }

  private readonly foundTasks = memo<void, readonly Task[]>(
    () => findTasks(this.program, this.fates, this.values),
    sameRecords,
  );

  private readonly foundMeetings = memo<void, readonly Meeting[]>(() => {
    const { program, locksets, footprints, entrances, orderings, values } = this;
    return new Meetings(program, locksets, footprints, entrances, orderings, values).among(this.tasks);
  });
}
