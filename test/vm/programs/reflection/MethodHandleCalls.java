import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.*;

public class MethodHandleCalls {
    int field = 4;

    static long subtract(long a, int b) { return a - b; }

    public static void main(String[] args) throws Throwable {
        MethodHandles.Lookup lookup = MethodHandles.lookup();
        MethodHandle subtract = lookup.findStatic(MethodHandleCalls.class, "subtract", methodType(long.class, long.class, int.class));
        MethodHandle length = lookup.findVirtual(CharSequence.class, "length", methodType(int.class));
        System.out.println(subtract + " " + (long) subtract.invokeExact(10L, 3) + " " + subtract.invoke(1, (Integer) 2));
        System.out.println(length.bindTo("bound").invoke() + " " + subtract.invokeWithArguments(5, 1));
        Object made = lookup.findConstructor(MethodHandleCalls.class, methodType(void.class)).invoke();
        lookup.findSetter(MethodHandleCalls.class, "field", int.class).invoke(made, 9);
        System.out.println(lookup.findGetter(MethodHandleCalls.class, "field", int.class).invoke(made));
        MethodHandle combined = MethodHandles.insertArguments(MethodHandles.filterArguments(subtract, 1, length), 0, 100L);
        System.out.println(combined.type() + " " + combined.invoke("four"));
        try {
            System.out.println((int) subtract.invokeExact(1, 2));
        } catch (WrongMethodTypeException e) {
            System.out.println(e.getMessage());
        }
    }
}
