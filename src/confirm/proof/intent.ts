import { ACC_PRIVATE, ACC_SYNCHRONIZED } from "../../classfile/access-flags.js";
import { readBytecode } from "../../classfile/code.js";
import { nextPc, Op, opcodeAt } from "../../classfile/opcodes.js";
import { isOwnClass } from "../../explore/scope.js";
import type { JClass, JMethod } from "../../vm/classes/runtime-class.js";
import { fieldNamed } from "./flags.js";
import type { Oracle, Verdict } from "./oracle.js";
import { RETURNS } from "./outcome.js";
import type { Stage } from "./stage.js";

const PROMISE = /[/$](?:ThreadSafe|Immutable|Atomic|GuardedBy)$/;
const DISCLAIMER = /[/$]NotThreadSafe$/;
/** What a call throws on an object that the driver has not set up in full. */
const BROKEN = /^throws java\.lang\.(?:NullPointerException|ClassCastException|\w+Error)$/;
const CONCURRENT = /^Ljava\/(?:util\/concurrent\/|lang\/Thread;)|Lock;$/;
/** Fewer methods that lock than this, and than this share of all, are no discipline. */
const LEAST_LOCKING = 2;
const LEAST_LOCKING_SHARE = 1 / 3;

/**
 * Why a result that no serial order gives is still no failure: any class gives such results if it is used as it was
 * never meant to be. The words follow "but".
 */
export function excuseFor(stage: Stage, { outcome, isDeadlock }: Verdict, { serial }: Oracle): string | undefined {
  const { claim, racedSubjects } = stage.watch;
  const type = stage.vm.classes.findBuiltIn(claim.site.class.replaceAll(".", "/"));
  if (isDeadlock || type === undefined) return undefined;
  const known = new Set(serial.outcomes.flat(2));
  if (known.has("throws java.lang.AssertionError")) return "the calls break an assertion in a serial order too";
  const crashes = outcome.flat().some((ending) => !ending.startsWith(RETURNS) && !known.has(ending));
  if (!crashes && serial.outcomes.every((other) => other.flat().some((ending) => BROKEN.test(ending))))
    return "the calls crash in every serial order too";
  if (annotationsIn(type).some((name) => PROMISE.test(name))) return undefined;
  if (claim.rule === "non-atomic-method" && !claim.hasEvidence && !crashes)
    return "nothing says that the method is meant to be one step";
  const isOfInstance = (subject: string): boolean => {
    const field = fieldNamed(stage.vm, subject);
    return field?.isStatic === false && type.isSubtypeOf(field.owner);
  };
  // The other rules about races have seen threads or static state.
  const isUnsafeAnyway =
    claim.rule === "unguarded-access"
      ? isOfInstance(claim.subject)
      : stage.watch.flags.hazard === "window" &&
        [...racedSubjects].some((each) => each !== claim.subject && isOfInstance(each));
  return isUnsafeAnyway && !isMadeForSharing(type) ? "the class does not seem meant to be shared" : undefined;
}

/** An inner class may rely on the class around it. */
function isMadeForSharing(type: JClass): boolean {
  const own = type.ancestors.filter(isOwnClass);
  if (type.file?.annotations.some((annotation) => DISCLAIMER.test(annotation.type))) return false;
  if (type.fields.some(({ name }) => name.startsWith("this$"))) return true;
  if ([...type.allSupertypes].some(({ name }) => name === "java/lang/Runnable")) return true;
  if (own.some(({ fields }) => fields.some((field) => field.isVolatile || CONCURRENT.test(field.descriptor))))
    return true;
  const methods = own.flatMap((each) => each.methods).filter(({ name }) => !name.startsWith("<"));
  const locking = methods.filter(locks).length;
  const offered = methods.filter(({ access }) => !(access & ACC_PRIVATE)).length;
  return locking >= LEAST_LOCKING || (locking > 0 && locking >= LEAST_LOCKING_SHARE * offered);
}

/** A method that replaces one of the JDK's is often synchronized only because that is, or once was. */
function locks({ access, descriptor, member, name, owner }: JMethod): boolean {
  const replaces = owner.ancestors.some(
    (ancestor) => !isOwnClass(ancestor) && ancestor.declaredMethod(name, descriptor)?.isAbstract === false,
  );
  if (access & ACC_SYNCHRONIZED && !(replaces && /^(?:mark|reset|fillInStackTrace|initCause|getCause)$/.test(name)))
    return true;
  const code = member?.code ? readBytecode(member.code) : Buffer.alloc(0);
  for (let pc = 0; pc < code.length; pc = nextPc(code, pc)) if (opcodeAt(code, pc) === Op.Monitorenter) return true;
  return false;
}

function annotationsIn({ allSupertypes }: JClass): string[] {
  return [...allSupertypes]
    .flatMap(({ file }) => (file ? [file, ...file.fields, ...file.methods] : []))
    .flatMap(({ annotations }) => annotations.map(({ type }) => type));
}
