import { selectMethod } from "../../vm/classes/members.js";
import type { JClass, JMethod } from "../../vm/classes/runtime-class.js";
import type { JObject, JValue } from "../../vm/heap/values.js";
import type { Vm } from "../../vm/vm.js";
import { planTest, type TestPlan } from "./test-plan.js";

/** An action of `Control`. */
type Action = () => JValue;

const ABORTS = [
  "org/junit/internal/AssumptionViolatedException",
  "org/junit/AssumptionViolatedException",
  "org/opentest4j/TestAbortedException",
];

/** How the test's runs on one VM have ended. No rollback changes it. */
export class Assumptions {
  hasAborted = false;
  hasPassed = false;

  get haveAlwaysFailed(): boolean {
    return this.hasAborted && !this.hasPassed;
  }
}

/** The action that runs `Class#method` as JUnit would. It throws what fails the test. @throws VmError */
export function testAction(vm: Vm, name: string): Action {
  const { control, heap, initialiser } = vm;
  const plan = planTest(vm, name);
  const assumptions = Object.assign(vm.part(Assumptions), new Assumptions());
  return () => {
    for (const { type } of plan.levels) initialiser.require(type);
    const instances = plan.levels.map(({ type }) => heap.allocate(type));
    return control.later(
      new LifeCycle(vm, plan, instances).whole(),
      () => void (assumptions.hasPassed = true),
      (thrown) => (isAbort(thrown) ? void (assumptions.hasAborted = true) : control.throwObject(thrown)),
    );
  };
}

class LifeCycle {
  constructor(
    private readonly vm: Vm,
    private readonly plan: TestPlan,
    /** By level. Their constructors are yet to run. */
    private readonly instances: readonly JObject[],
  ) {}

  whole(): Action {
    const { levels, version } = this.plan;
    // A class with @TestInstance(PER_CLASS) has its instance, and so those around it, before its @BeforeAll methods.
    const madeBy = (depth: number): number =>
      1 + levels.findLastIndex(({ isPerClass }, at) => isPerClass && at <= depth);
    const setUp = levels.flatMap(({ beforeEach }, depth) => this.calls(beforeEach, depth));
    const tearDown = levels
      .map(({ afterEach }, depth) => this.calls(afterEach, depth))
      .reverse()
      .flat();
    const each =
      version === 3
        ? [...setUp, this.withCleanUp(this.test(), tearDown)]
        : [this.withCleanUp(this.inOrder([...setUp, this.test()]), tearDown)];
    const constructions = levels.map((_, depth) => this.construction(depth));
    return levels.reduceRight(
      (inner, { beforeAll, afterAll }, depth) => {
        const made = constructions.slice(madeBy(depth - 1), madeBy(depth));
        const body = this.inOrder([...this.calls(beforeAll, depth), inner]);
        return this.inOrder([...made, this.withCleanUp(body, this.calls(afterAll, depth))]);
      },
      this.inOrder([...constructions.slice(madeBy(levels.length)), ...each]),
    );
  }

  private construction(depth: number): Action {
    const { control, strings } = this.vm;
    const { levels, test, version } = this.plan;
    const { construct, type } = levels[depth];
    const instance = this.instances[depth];
    if (version !== 3)
      return () => control.call(construct, depth > 0 ? [instance, this.instances[depth - 1]] : [instance]);
    const naming =
      (method: JMethod): Action =>
      () =>
        control.call(method, [instance, strings.make(test.name)]);
    if (construct.type.parameters.length > 0) return naming(construct);
    const setters = type.ancestors.flatMap((each) => each.declaredMethod("setName", "(Ljava/lang/String;)V") ?? []);
    return this.inOrder([() => control.call(construct, [instance]), ...setters.slice(-1).map(naming)]);
  }

  private test(): Action {
    const { control } = this.vm;
    const { expected, levels, test } = this.plan;
    const [call] = this.calls([test], levels.length - 1);
    if (expected === undefined) return call;
    return () =>
      control.later(
        call,
        () => this.missing(expected),
        (thrown) => (thrown.type.isSubtypeOf(expected) ? undefined : control.throwObject(thrown)),
      );
  }

  private missing(expected: JClass): JValue {
    const { control, strings } = this.vm;
    const message = strings.make(`Expected exception: ${expected.javaName}`);
    return control.construct("java/lang/AssertionError", "(Ljava/lang/Object;)V", [message], (error) =>
      control.throwObject(error),
    );
  }

  private calls(methods: readonly JMethod[], depth: number): Action[] {
    const { control } = this.vm;
    const instance = this.instances[depth];
    return methods.map(
      (method) => () =>
        method.isStatic ? control.call(method, []) : control.call(selectMethod(instance.type, method), [instance]),
    );
  }

  private inOrder(actions: readonly Action[]): Action {
    const { control } = this.vm;
    return actions.reduceRight(
      (rest, action) => () => control.later(action, rest),
      () => undefined,
    );
  }

  /** Every clean-up runs, whatever is thrown. The first exception counts, unless it is a failed assumption. */
  private withCleanUp(body: Action, cleanUps: readonly Action[]): Action {
    const { control } = this.vm;
    return cleanUps.reduce(
      (before, cleanUp) => () =>
        control.later(before, cleanUp, (first) =>
          control.later(
            cleanUp,
            () => control.throwObject(first),
            (second) => control.throwObject(isAbort(first) ? second : first),
          ),
        ),
      body,
    );
  }
}

function isAbort({ type }: JObject): boolean {
  return type.ancestors.some(({ name }) => ABORTS.includes(name));
}
