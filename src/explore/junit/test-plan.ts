import { ACC_ABSTRACT, ACC_PRIVATE, ACC_STATIC, ACC_SYNTHETIC } from "../../classfile/access-flags.js";
import type { Annotation } from "../../classfile/annotations.js";
import { unqualified } from "../../classfile/class-names.js";
import { closest } from "../../lint/spelling.js";
import type { JClass, JMethod } from "../../vm/classes/runtime-class.js";
import { findUserClass } from "../../vm/launcher.js";
import { VmError } from "../../vm/outcome.js";
import type { Vm } from "../../vm/vm.js";

/** A test's class, or one that it is nested in, with the methods that run around the test, in their order. */
export interface Level {
  readonly type: JClass;
  readonly construct: JMethod;
  /** Its methods that run around all its tests need the instance. */
  readonly isPerClass: boolean;
  readonly beforeAll: readonly JMethod[];
  readonly beforeEach: readonly JMethod[];
  readonly afterEach: readonly JMethod[];
  readonly afterAll: readonly JMethod[];
}

export interface TestPlan {
  readonly version: 3 | 4 | 5;
  /** The outermost first. */
  readonly levels: readonly Level[];
  readonly test: JMethod;
  /** What the test must throw. */
  readonly expected: JClass | undefined;
}

const JUPITER = "org/junit/jupiter/api/";
const TESTS_4 = ["org/junit/Test"];
const TESTS_5 = [`${JUPITER}Test`, `${JUPITER}RepeatedTest`];
const PHASES = {
  4: ["BeforeClass", "Before", "After", "AfterClass"].map((name) => `org/junit/${name}`),
  5: ["BeforeAll", "BeforeEach", "AfterEach", "AfterAll"].map((name) => JUPITER + name),
};
/** What only JUnit's own machinery can run. */
const UNSUPPORTED = new Map([
  ["org/junit/runner/RunWith", "runners"],
  ["org/junit/Rule", "rules"],
  ["org/junit/ClassRule", "rules"],
  ["org/junit/experimental/theories/Theory", "theories"],
  ["org/junit/jupiter/params/ParameterizedTest", "parameters"],
  ["org/junit/jupiter/params/ParameterizedClass", "parameters"],
  [`${JUPITER}TestFactory`, "dynamic tests"],
  [`${JUPITER}extension/ExtendWith`, "extensions"],
  [`${JUPITER}extension/Extensions`, "extensions"],
  [`${JUPITER}extension/RegisterExtension`, "extensions"],
  [`${JUPITER}io/TempDir`, "extensions"],
  [`${JUPITER}AutoClose`, "extensions"],
]);
const PLAIN_RUNNER = /^org\/junit\/runners\/(?:JUnit4|BlockJUnit4ClassRunner)$/;
/** Rules that only limit a test's time, which on the VM is not the host's. */
const IDLE_RULE = /Lorg\/junit\/rules\/(?:Timeout|DisableOnDebug);$/;

/** Works out from the class files what JUnit would run for `Class#method`. @throws VmError */
export function planTest(vm: Vm, name: string): TestPlan {
  const [, className, methodName] = /^([^#]+)#([^#]+?)(?:\(\))?$/.exec(name) ?? [];
  if (methodName === undefined) throw new VmError(`a test is named as Class#method, not as ${name}`);
  return new Planner(vm, `${className}#${methodName}`).plan(findUserClass(vm, className), methodName);
}

class Planner {
  constructor(
    private readonly vm: Vm,
    private readonly name: string,
  ) {}

  plan(type: JClass, methodName: string): TestPlan {
    const all = downwards(type).flatMap(({ methods }) => methods.filter(({ access }) => !(access & ACC_SYNTHETIC)));
    const namesakes = all.filter(({ name }) => name === methodName).reverse();
    const test = namesakes.find((method) => this.versionOf(type, method)) ?? namesakes.at(0);
    if (test === undefined) {
      const near = closest(
        methodName,
        all.flatMap((method) => (this.versionOf(type, method) ? method.name : [])),
      );
      throw new VmError(`class ${type.javaName} has no method ${methodName}${near ? `; did you mean ${near}?` : ""}`);
    }
    this.refuseUnsupported(test.member?.annotations, `${methodName}()`);
    const version = this.versionOf(type, test);
    if (version === undefined) throw new VmError(`${this.name} is no test: it has no @Test of JUnit 4 or 5`);
    const types = [type];
    for (let outer = this.outerOf(type); outer && !types.includes(outer); outer = this.outerOf(outer))
      types.unshift(outer);
    const levels = types.map((each, index) => this.levelOf(each, types[index - 1], version));
    this.refuseParameters(test);
    const expected = test.member?.annotations.find((each) => TESTS_4.includes(each.type))?.classes?.at(0);
    const expects = expected !== undefined && expected !== "org/junit/Test$None";
    return { version, levels, test, expected: expects ? findUserClass(this.vm, expected) : undefined };
  }

  private versionOf(type: JClass, method: JMethod): TestPlan["version"] | undefined {
    if (this.has(method, TESTS_5)) return 5;
    if (this.has(method, TESTS_4)) return 4;
    const isTestCase = type.ancestors.some(({ name }) => name === "junit/framework/TestCase");
    return isTestCase && method.name.startsWith("test") ? 3 : undefined;
  }

  private outerOf({ file, javaName }: JClass): JClass | undefined {
    if (file?.nesting?.outer === undefined || file.nesting.access & ACC_STATIC) return undefined;
    if (!this.expand(file.annotations).some(({ type }) => type === `${JUPITER}Nested`))
      throw new VmError(`class ${javaName} is an inner class without @Nested`);
    return findUserClass(this.vm, file.nesting.outer);
  }

  private levelOf(type: JClass, outer: JClass | undefined, version: TestPlan["version"]): Level {
    if (type.access & ACC_ABSTRACT)
      throw new VmError(`class ${type.javaName} is abstract; name a class that extends it`);
    for (const { file, javaName } of downwards(type)) {
      this.refuseUnsupported(file?.annotations, `class ${javaName}`);
      for (const { name, descriptor, annotations } of file?.fields ?? [])
        if (!IDLE_RULE.test(descriptor)) this.refuseUnsupported(annotations, `${javaName}.${name}`);
      for (const { name, descriptor, annotations } of file?.methods ?? []) {
        const rules = annotations.filter((annotation) => annotation.type.endsWith("Rule"));
        if (!IDLE_RULE.test(descriptor)) this.refuseUnsupported(rules, `${javaName}.${name}()`);
      }
    }
    const construct =
      type.declaredMethod("<init>", `(${outer?.descriptor ?? ""})V`) ??
      (version === 3 ? type.declaredMethod("<init>", "(Ljava/lang/String;)V") : undefined);
    if (construct === undefined)
      throw this.refusal(`the constructor of ${type.javaName} takes arguments`, "parameters");
    const [beforeAll, beforeEach, afterEach, afterAll] =
      version === 3
        ? [undefined, "setUp", "tearDown", undefined].map((name) =>
            type.ancestors.flatMap((each) => (name && each.declaredMethod(name, "()V")) || []).slice(-1),
          )
        : PHASES[version].map((annotation, phase) => this.methodsWith(annotation, type, version, phase < 2));
    const isPerClass = [...beforeAll, ...afterAll].some(({ isStatic }) => !isStatic);
    return { type, construct, isPerClass, beforeAll, beforeEach, afterEach, afterAll };
  }

  /** What sets up runs from the superclass down, and what tears down from the class up. */
  private methodsWith(annotation: string, type: JClass, version: 4 | 5, setsUp: boolean): JMethod[] {
    const types = version === 4 ? type.ancestors : downwards(type);
    const byType = types.map((each, depth) =>
      each.methods
        .filter((method) => !(method.access & ACC_SYNTHETIC) && this.has(method, [annotation]))
        // JUnit 4 calls an override that lacks the annotation; JUnit 5 drops both.
        .filter(
          (method) =>
            !types.slice(depth + 1).some((below) => {
              const other = below.declaredMethod(method.name, method.descriptor);
              if (other === undefined || (method.access | other.access) & (ACC_PRIVATE | ACC_SYNTHETIC)) return false;
              return version === 5 || this.has(other, [annotation]);
            }),
        )
        .sort((a, b) => (version === 4 && setsUp ? -1 : 1) * byJUnitOrder(a, b)),
    );
    const methods = (setsUp ? byType : byType.reverse()).flat();
    for (const method of methods) this.refuseParameters(method);
    return methods;
  }

  private has({ member }: JMethod, types: readonly string[]): boolean {
    return this.expand(member?.annotations ?? []).some(({ type }) => types.includes(type));
  }

  /** With those that the user's own annotations bear, which JUnit 5 takes as present too. */
  private expand(annotations: readonly Annotation[]): Annotation[] {
    const all = [...annotations];
    const seen = new Set<string>();
    for (const { type } of all) {
      if (seen.has(type) || type.startsWith("org/junit/") || !this.vm.classPath.findClass(type)) continue;
      seen.add(type);
      all.push(...(findUserClass(this.vm, type).file?.annotations ?? []));
    }
    return all;
  }

  private refuseUnsupported(annotations: readonly Annotation[] | undefined, bearer: string): void {
    for (const { type, classes } of this.expand(annotations ?? [])) {
      const feature = UNSUPPORTED.get(type);
      if (feature !== undefined && !PLAIN_RUNNER.test(classes?.at(0) ?? ""))
        throw this.refusal(`${bearer} has @${unqualified(type)}`, feature);
    }
  }

  private refuseParameters({ name, type }: JMethod): void {
    if (type.parameters.length > 0) throw this.refusal(`${name}() takes arguments`, "parameters");
  }

  private refusal(fact: string, feature: string): VmError {
    return new VmError(
      `${this.name} cannot be run: ${fact}, and JUnit's ${feature} are not supported; call its code from a plain test or a main method`,
    );
  }
}

/** A type comes after its superclass, and then its interfaces. */
function downwards(type: JClass): JClass[] {
  return [
    ...new Set([...(type.superclass ? downwards(type.superclass) : []), ...type.interfaces.flatMap(downwards), type]),
  ];
}

/** Within a class, JUnit goes by the hash codes of the names. */
function byJUnitOrder(a: JMethod, b: JMethod): number {
  const hashOf = ({ name }: JMethod): number =>
    name.split("").reduce((hash, character) => (Math.imul(hash, 31) + character.charCodeAt(0)) | 0, 0);
  return hashOf(a) - hashOf(b) || (a.name < b.name ? -1 : 1);
}
