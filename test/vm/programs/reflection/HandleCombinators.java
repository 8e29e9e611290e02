import static java.lang.invoke.MethodHandles.*;
import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.*;
import java.util.*;
import java.util.function.*;

public class HandleCombinators {
    interface Greeter { default String greet() { return "hello"; } }
    static class Base implements Greeter { String name() { return "base"; } }
    static class Derived extends Base { @Override String name() { return "derived"; } }
    static class Late { static int value = 7; static { System.out.println("late"); } }
    interface Attempt { Object run() throws Throwable; }

    static int add(int a, int b) { return a + b; }
    static boolean below(int i, int limit) { return i < limit; }
    static int next(int i) { return i + 1; }
    static String mix(long a, double b, float c, byte d, String e) { return a + " " + b + " " + c + " " + d + " " + e; }
    static int divide(int a, int b) { return a / b; }
    static int recover(ArithmeticException e, int a) { return -a; }
    static int cleanUp(Throwable thrown, int result) { System.out.println("finally " + thrown); return result + 1; }

    static MethodHandle own(String name) throws Exception {
        for (var method : HandleCombinators.class.getDeclaredMethods())
            if (method.getName().equals(name)) return lookup().unreflect(method);
        throw new AssertionError(name);
    }

    static void show(Attempt attempt) {
        try {
            System.out.println(attempt.run());
        } catch (Throwable e) {
            System.out.println(e.getClass().getName());
        }
    }

    public static void main(String[] args) throws Throwable {
        Lookup lookup = lookup();
        MethodHandle add = own("add"), divide = own("divide");
        show(() -> insertArguments(own("mix"), 0, 1L, 2.5, 3.5f, (byte) 4).invoke("five"));
        show(() -> guardWithTest(own("below"), add, divide).invoke(8, 2));
        show(() -> catchException(divide, ArithmeticException.class, own("recover")).invoke(8, 0));
        show(() -> tryFinally(divide, own("cleanUp")).invoke(8, 0));
        show(() -> whileLoop(null, own("below"), dropArguments(own("next"), 1, int.class)).invoke(200));
        show(() -> permuteArguments(divide, divide.type(), 1, 0).invoke(2, 10));
        show(() -> foldArguments(add, own("next")).invoke(3));
        show(() -> add.asSpreader(int[].class, 2).invoke(new int[] {4, 5}));
        show(() -> lookup.findStatic(Arrays.class, "asList", methodType(List.class, Object[].class)).invoke(1, "b", 'c'));
        show(() -> arrayElementGetter(long[].class).invoke(new long[] {6}, 0));
        show(() -> explicitCastArguments(identity(int.class), methodType(byte.class, double.class)).invoke(300.5));
        show(() -> constant(String.class, "constant").invoke() + " " + zero(long.class).invoke());
        show(() -> exactInvoker(add.type()).invoke(add, 1, 2));
        show(() -> tableSwitch(own("next"), identity(int.class)).invoke(4));
        MethodHandle name = lookup.findVirtual(Base.class, "name", methodType(String.class));
        show(() -> name.invoke(new Derived()) + " " + lookup.revealDirect(name));
        show(() -> name.invoke(null));
        show(() -> name.invoke("other"));
        show(() -> privateLookupIn(Derived.class, lookup).findSpecial(Base.class, "name", methodType(String.class), Derived.class).invoke(new Derived()));
        show(() -> lookup.findVirtual(Derived.class, "greet", methodType(String.class)).invoke(new Derived()));
        show(() -> lookup.findVirtual(Runnable.class, "hashCode", methodType(int.class)).type());
        show(() -> lookup.findVirtual(MethodHandle.class, "invoke", add.type()).invoke(add, 2, 3));
        show(() -> lookup.findStatic(Base.class, "name", methodType(String.class)));
        show(() -> lookup.findVirtual(Base.class, "absent", methodType(void.class)));
        show(() -> lookup.findGetter(String.class, "value", byte[].class));
        MethodHandle late = lookup.findStaticGetter(Late.class, "value", int.class);
        System.out.println("found");
        show(() -> (int) late.invokeExact());
        MutableCallSite site = new MutableCallSite(add);
        MethodHandle current = site.dynamicInvoker();
        show(() -> current.invoke(6, 3));
        site.setTarget(divide);
        show(() -> current.invoke(6, 3));
        SwitchPoint point = new SwitchPoint();
        MethodHandle guarded = point.guardWithTest(add, divide);
        SwitchPoint.invalidateAll(new SwitchPoint[] {point});
        show(() -> guarded.invoke(6, 3));
        show(() -> MethodHandle.class.getMethod("invoke", Object[].class).invoke(add, (Object) new Object[] {1, 2}));
        show(() -> ((Throwable) lookup.findConstructor(Error.class, methodType(void.class)).invoke()).getStackTrace().length);
    }
}
