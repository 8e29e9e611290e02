import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.*;
import java.util.function.IntBinaryOperator;

/** What makes the JDK generate a class of its own. */
public class SpunByTheJdk {
    static int add(int a, int b) { return a + b; }

    public static void main(String[] args) throws Throwable {
        MethodHandles.Lookup lookup = MethodHandles.lookup();
        MethodHandle add = lookup.findStatic(SpunByTheJdk.class, "add", methodType(int.class, int.class, int.class));
        CallSite site = LambdaMetafactory.metafactory(lookup, "applyAsInt", methodType(IntBinaryOperator.class), add.type(), add, add.type());
        System.out.println(((IntBinaryOperator) site.getTarget().invokeExact()).applyAsInt(1, 2));
        System.out.println(MethodHandleProxies.asInterfaceInstance(IntBinaryOperator.class, add).applyAsInt(3, 4));
        System.out.println(lookup.findStatic(MethodHandles.class, "lookup", methodType(MethodHandles.Lookup.class)).invoke() instanceof MethodHandles.Lookup);
        System.out.println(lookup.findStatic(Class.class, "forName", methodType(Class.class, String.class)).invoke("SpunByTheJdk"));
    }
}
