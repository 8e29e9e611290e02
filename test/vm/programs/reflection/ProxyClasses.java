import java.io.*;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.*;
import java.util.*;

public class ProxyClasses {
    interface Wide { Object get() throws IOException; void close() throws IOException; }
    interface Narrow { String get(); void close() throws FileNotFoundException, InterruptedException; }
    interface Clash { int get(); }
    interface Unrelated { Integer get(); }
    public interface Sum { default long größe(long a, double b, int c) throws IOException { if (c < 0) throw new IOException(); return a + (long) b + c; } }
    public interface Inherits extends Sum {}
    interface Attempt { Object run() throws Throwable; }

    static void show(Attempt attempt) {
        try {
            System.out.println(attempt.run());
        } catch (Throwable e) {
            System.out.println(e.getClass().getName() + (e instanceof UndeclaredThrowableException ? " " + e.getCause() : ""));
        }
    }

    static Object proxy(InvocationHandler handler, Class<?>... interfaces) {
        return Proxy.newProxyInstance(ProxyClasses.class.getClassLoader(), interfaces, handler);
    }

    public static void main(String[] args) throws Throwable {
        Object both = proxy((self, method, given) -> method + " " + given, Wide.class, Narrow.class);
        System.out.println(((Wide) both).get() + "\n" + ((Narrow) both).get() + "\n" + both);
        var members = new TreeSet<String>();
        for (Method method : both.getClass().getDeclaredMethods()) members.add(method.toString().replaceAll("Proxy\\d+", ""));
        members.forEach(System.out::println);
        System.out.println(Modifier.toString(both.getClass().getModifiers()) + " " + both.getClass().getModule().isNamed());
        for (Exception thrown : List.of(new IOException(), new FileNotFoundException(), new InterruptedException()))
            show(() -> { ((Wide) proxy((self, method, given) -> { throw thrown; }, Wide.class, Narrow.class)).close(); return null; });
        show(both::hashCode);
        show(proxy((self, method, given) -> null)::hashCode);
        for (Class<?> other : List.of(Clash.class, Unrelated.class)) {
            try {
                proxy((self, method, given) -> null, Narrow.class, other);
            } catch (IllegalArgumentException e) {
                System.out.println(e.getMessage());
            }
        }
        Sum sum = (Sum) proxy(InvocationHandler::invokeDefault, Inherits.class);
        System.out.println(sum.getClass().getModule().isNamed());
        show(() -> sum.größe(1, 2.5, 3));
        show(() -> sum.größe(1, 2.5, -3));
        show(sum::toString);
        show(() -> InvocationHandler.invokeDefault(sum, Sum.class.getMethods()[0], 1, 2, 'a'));
        show(() -> InvocationHandler.invokeDefault(sum, Sum.class.getMethods()[0], 1));
        show(() -> MethodHandles.class.getMethod("lookup").invoke(null));
        try {
            String.class.getMethod("length").invoke(1);
        } catch (IllegalArgumentException e) {
            System.out.println(e.getMessage());
        }
    }
}
