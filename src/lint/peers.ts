/** Checks of another tool, and the rules that find their faults. With no rules, the note says why none is needed. */
export interface PeerCheck {
  readonly names: readonly string[];
  readonly rules: readonly string[];
  /** Markdown. */
  readonly note?: string;
}

function covered(names: string, rules: string, note?: string): PeerCheck {
  return { names: names.split(/\s+/), rules: rules.split(/\s+/).filter(Boolean), ...(note !== undefined && { note }) };
}

const RACES = "unguarded-access data-race";

/** Every pattern of SpotBugs 4.10's MT_CORRECTNESS category. */
export const SPOTBUGS: readonly PeerCheck[] = [
  covered("IS_FIELD_NOT_GUARDED", "guarded-by"),
  covered("IS2_INCONSISTENT_SYNC IS_INCONSISTENT_SYNC UG_SYNC_SET_UNSYNC_GET", RACES),
  covered("SSD_DO_NOT_USE_INSTANCE_LOCK_ON_SHARED_STATIC_DATA", RACES),
  covered(
    "AT_STALE_THREAD_WRITE_OF_PRIMITIVE AT_NONATOMIC_64BIT_PRIMITIVE",
    `${RACES} spin-on-plain-field`,
    "Only with evidence that two threads meet at the field. One volatile in a large class is none",
  ),
  covered("AT_NONATOMIC_OPERATIONS_ON_SHARED_VARIABLE", `${RACES} non-atomic-update`, "Likewise"),
  covered("MSF_MUTABLE_SERVLET_FIELD AT_UNSAFE_RESOURCE_ACCESS_IN_THREAD", "data-race shared-unsafe-object"),
  covered("VO_VOLATILE_INCREMENT", "non-atomic-update", "Not with a single writer, or all writers under one lock"),
  covered("AT_OPERATION_SEQUENCE_ON_CONCURRENT_ABSTRACTION RV_RETURN_VALUE_OF_PUTIFABSENT_IGNORED", "check-then-act"),
  covered(
    "JLM_JSR166_UTILCONCURRENT_MONITORENTER",
    "check-then-act",
    "Where a writer bypasses the monitor. Otherwise it is a lock like any other",
  ),
  covered("UL_UNRELEASED_LOCK UL_UNRELEASED_LOCK_EXCEPTION_PATH CWO_CLOSED_WITHOUT_OPENED", "unreleased-lock"),
  covered(
    `DL_SYNCHRONIZATION_ON_SHARED_CONSTANT DL_SYNCHRONIZATION_ON_INTERNED_STRING DL_SYNCHRONIZATION_ON_BOOLEAN
    DL_SYNCHRONIZATION_ON_BOXED_PRIMITIVE`,
    "unstable-lock",
  ),
  covered("DL_SYNCHRONIZATION_ON_UNSHARED_BOXED_PRIMITIVE", "unstable-lock", "Under `strict`: such a lock works"),
  covered(
    "ML_SYNC_ON_UPDATED_FIELD ML_SYNC_ON_FIELD_TO_GUARD_CHANGING_THAT_FIELD NP_SYNC_AND_NULL_CHECK_FIELD",
    "unstable-lock",
    "A field that is set once, but late, is left to `strict`",
  ),
  covered("WL_USING_GETCLASS_RATHER_THAN_CLASS_LITERAL", "unstable-lock", "Around static state; otherwise `strict`"),
  covered(
    "JLM_JSR166_LOCK_MONITORENTER JML_JSR166_CALLING_WAIT_RATHER_THAN_AWAIT DM_MONITOR_WAIT_ON_CONDITION",
    "unstable-lock",
  ),
  covered("ESync_EMPTY_SYNC", "unstable-lock", "Under `strict`: an empty block still waits for the lock's holder"),
  covered("WA_NOT_IN_LOOP WA_AWAIT_NOT_IN_LOOP UW_UNCOND_WAIT", "wait-outside-loop"),
  covered("MWN_MISMATCHED_WAIT MWN_MISMATCHED_NOTIFY", "monitor-not-held"),
  covered(
    "TLW_TWO_LOCK_WAIT",
    "nested-monitor-wait blocking-under-lock",
    "The first if the notifier needs the other lock",
  ),
  covered(
    "NN_NAKED_NOTIFY",
    "missed-notify wait-outside-loop",
    "Where nothing sets the waiter's condition, or it tests none. Otherwise the change is in a caller",
  ),
  covered("NO_NOTIFY_NOT_NOTIFYALL", "single-notify", "`notify` is right for uniform waiters"),
  covered("SWL_SLEEP_WITH_LOCK_HELD", "blocking-under-lock"),
  covered("DC_DOUBLECHECK DC_PARTIALLY_CONSTRUCTED", "double-checked-locking"),
  covered("LI_LAZY_INIT_STATIC LI_LAZY_INIT_UPDATE_STATIC", "racy-lazy-init"),
  covered("SP_SPIN_ON_FIELD", "spin-on-plain-field"),
  covered(
    "SC_START_IN_CTOR",
    "this-escape",
    "A start as the last step counts if a subclass is set up after it, or may override what the thread calls",
  ),
  covered(
    "STCAL_INVOKE_ON_STATIC_CALENDAR_INSTANCE STCAL_INVOKE_ON_STATIC_DATE_FORMAT_INSTANCE VO_VOLATILE_REFERENCE_TO_ARRAY",
    "shared-unsafe-object",
  ),
  covered(
    "STCAL_STATIC_CALENDAR_INSTANCE STCAL_STATIC_SIMPLE_DATE_FORMAT_INSTANCE",
    "shared-unsafe-object",
    "At an unlocked use. A public field alone is left to `strict`",
  ),
  covered("RU_INVOKE_RUN DM_USELESS_THREAD", "thread-run", "A thread with nothing to run counts if it is started"),
  covered(
    "RS_READOBJECT_SYNC WS_WRITEOBJECT_SYNC",
    "",
    "A needless lock does no harm. A missing one elsewhere is found as a race",
  ),
];

/** Error Prone's checks on thread safety. */
export const ERROR_PRONE: readonly PeerCheck[] = [
  covered("GuardedBy", "guarded-by"),
  covered("StaticGuardedByInstance", RACES),
  covered("UnsynchronizedOverridesSynchronized", "unguarded-access", "Where the override touches guarded state"),
  covered("ThreadSafe", `${RACES} shared-unsafe-object`, "By how the fields are used, and not by their types"),
  covered("NonAtomicVolatileUpdate", "non-atomic-update"),
  covered("LockNotBeforeTry", "unreleased-lock", "Where something in between can throw; otherwise `strict`"),
  covered("SynchronizeOnNonFinalField", "unstable-lock", "Where the field is in fact reassigned"),
  covered("LockOnBoxedPrimitive", "unstable-lock"),
  covered("LockOnNonEnclosingClassLiteral", "unstable-lock", "Under `strict`. Two locks for one field are a race"),
  covered("ClassInitializationDeadlock", "class-init-deadlock"),
  covered("WaitNotInLoop", "wait-outside-loop"),
  covered("DoubleCheckedLocking", "double-checked-locking"),
  covered(
    "StaticAssignmentInConstructor",
    "this-escape data-race",
    "A plain store of another value is left to `strict`",
  ),
  covered("DateFormatConstant", "shared-unsafe-object", "At an unlocked use"),
  covered("Immutable", "mutable-immutable", "Type arguments and `containerOf` are not checked"),
  covered("ImmutableEnumChecker ImmutableAnnotationChecker", "mutable-immutable", "Under `strict`"),
  covered("ThreadJoinLoop InterruptedExceptionSwallowed", "swallowed-interrupt"),
  covered("ThreadLocalUsage", "", "A `ThreadLocal` in an instance field may leak memory, but no thread sees another's"),
  covered("ThreadPriorityCheck", "", "`yield` and priorities make no correct program wrong, nor a wrong one right"),
];
