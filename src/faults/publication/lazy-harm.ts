import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import type { Instruction } from "../../ir/instruction.js";
import { usesOf } from "../../ir/uses.js";
import type { Field } from "../../program/declarations.js";
import type { Designs } from "./designs.js";
import type { Audience, Audiences } from "./audiences.js";
import type { Knowledge } from "./knowledge.js";
import type { Suspect } from "./lazy-faults.js";
import type { Change } from "./mutations.js";
import type { Natures } from "./natures.js";

/** A method that is told of an event. Its flag records that, and stands for no set-up. */
const HANDLER = /^on(?!Init|Create|Start|Load)\p{Lu}/u;
const MAX_CACHES = 2;

/** Tells the faults of lazy values that are mostly bugs from those that authors mostly accept. */
export class LazyHarm {
  constructor(
    private readonly analysis: Analysis,
    private readonly knowledge: Knowledge,
    private readonly natures: Natures,
    private readonly audiences: Audiences,
    private readonly designs: Designs,
  ) {}

  /** The class's own lock is the evidence of sharing, unless its contract says otherwise. */
  ofDoubleCheck({ lazy: { store, value, isFlag }, hazard }: Suspect): boolean {
    const { program } = this.analysis;
    const { owner, isStatic } = store.field;
    if (!isStatic && (program.models.hasOneUser(owner.name) || this.knowledge.isTool(owner.name))) return false;
    if (hazard.kind === "reread") return this.isSoleCache(store.field);
    if (hazard.kind === "unordered" && program.body(value.method)!.definitions[value.value] === undefined) return false;
    return !(isFlag && HANDLER.test(store.method.name));
  }

  ofRace(fault: Suspect, audience: Audience): boolean {
    if (!this.isGrave(fault, audience) || !this.suits(fault, audience)) return false;
    return (
      fault.lazy.isFlag || !this.audiences.unlocked(fault.peek.access).every((each) => this.audiences.isStartUp(each))
    );
  }

  private isGrave(fault: Suspect, { kind }: Audience): boolean {
    const { hazard, nature, lazy, peek } = fault;
    const { field } = lazy.store;
    switch (hazard.kind) {
      case "unfinished":
        return true;
      case "duplicate":
        return this.isMissed(fault) && (lazy.isFlag || this.isLikelyTwice(fault, kind));
      case "unordered":
        return nature.isContainer || (nature.hasPlainState && this.isSmall(field));
      case "displaces":
        // An instance is configured before it is shared. A static default can be set at any time.
        return (
          field.isStatic &&
          peek.access.method.visibility === "public" &&
          peek.access.method.returnType === field.descriptor
        );
      case "reread":
        // Only an optimiser's rarest choice shows a second read. It counts where clients would get the null.
        if (kind === "threads") return true;
        if (kind === "distant" || !this.isHandedOut(hazard.read)) return false;
        return (kind === "contract" && this.analysis.monitoring.isCompact(field.owner)) || this.isSoleCache(field);
    }
  }

  /** Something would miss the value that is lost, or the effects that are repeated. */
  private isMissed({ nature, lazy, peek, companions }: Suspect): boolean {
    const { field } = lazy.store;
    // Settings that two threads work out alike are as good as one thread's.
    const isSetting = (change: Change): boolean =>
      change.field.descriptor.length === 1 || this.knowledge.isValue(change.field.type);
    if (lazy.isFlag) return (!field.isVolatile && this.isSmall(field)) || !companions.every(isSetting);
    if (nature.isIrreplaceable || this.natures.isFilledLater(field)) return true;
    // Whoever gets it from an accessor may change it, or rely on there being just one.
    const { visibility, returnType, isStatic } = peek.access.method;
    const isAccessor = visibility !== "private" && returnType.length > 1 && isStatic === field.isStatic;
    if (!isAccessor || nature.type === "java/util/Date") return false;
    return this.isSmall(field) || (nature.isStateful && visibility === "public");
  }

  /**
   * In a larger design the first use is as a rule part of the start-up. A singleton with plain fields counts even there,
   * since a thread can also find it half made.
   */
  private isLikelyTwice({ nature, lazy }: Suspect, kind: Audience["kind"]): boolean {
    if (kind === "threads" || kind === "contract" || this.isSmall(lazy.store.field)) return true;
    return nature.isSingleton && nature.isStateful && nature.hasPlainState;
  }

  private isSmall({ owner }: Field): boolean {
    return this.designs.isSmall(owner);
  }

  /** A row of such fields is a habit of the author's, and no slip. */
  private isSoleCache(field: Field): boolean {
    return this.isSmall(field) && field.owner.fields.filter(({ isFinal }) => !isFinal).length <= MAX_CACHES;
  }

  /** The weaker the evidence of sharing, the plainer the fault must be. */
  private suits({ hazard, nature, lazy, peek }: Suspect, audience: Audience): boolean {
    const { kind } = hazard;
    const { method } = peek.access;
    const isContainer = nature.type.startsWith("[") || this.knowledge.isCollection(nature.type);
    const isGetter = method.descriptor.startsWith("()") && method.returnType !== "V";
    const { field } = lazy.store;
    const isRewritten =
      kind === "unfinished" && hazard.steps.every(({ does }) => does === "overwrites") && !this.isSmall(field);
    switch (audience.kind) {
      case "value":
        if (isRewritten && !this.holdsOnlyValues(field)) return false;
        // A helper object with state of its own suggests one user.
        return kind === "unfinished" && (isContainer || !nature.isStateful) && !this.isAdapter(field);
      case "volatile":
        // To make such a value twice is a known idiom. Where it is not harmless, check-then-act says so.
        return !lazy.isFlag && (isGetter || isContainer) && kind === "unfinished" && !isRewritten;
      case "client":
        return !lazy.isFlag && (isGetter || isContainer) && (kind === "unfinished" || kind === "duplicate");
      case "locking":
        return isGetter || isContainer;
      default:
        return true;
    }
  }

  /** Its class is a number, a range or the like, which programs keep as constants and keys. */
  private holdsOnlyValues({ owner }: Field): boolean {
    const fields = owner.fields.filter(({ isStatic }) => !isStatic);
    return (
      fields.some(({ isFinal }) => isFinal) &&
      fields.every(({ descriptor, type }) => descriptor.length === 1 || this.knowledge.isValue(type))
    );
  }

  /** Its class wraps one of the program's own interfaces, and is no more a value than what is behind that. */
  private isAdapter(lazy: Field): boolean {
    const { hierarchy } = this.analysis.program;
    return lazy.owner.fields.some((field) => {
      const type = field === lazy || field.isStatic ? undefined : hierarchy.classNamed(field.type);
      return type !== undefined && type.isInterface && !hierarchy.isPlatform(type.name);
    });
  }

  private isHandedOut({ method, instruction }: Access): boolean {
    const uses = usesOf(this.analysis.program.body(method)!);
    const isReturned = ({ op, result }: Instruction): boolean =>
      op === "return" || (op === "phi" && uses[result].some((use) => use.op === "return"));
    return method.visibility === "public" && uses[instruction.result].some(isReturned);
  }
}
