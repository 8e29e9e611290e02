import java.lang.reflect.*;
import java.util.*;

public class MethodInvocation {
    static class Service {
        public String greet(String name) { return "hello " + name; }
        private static double scale(long value, float factor) { return value * factor; }
        synchronized void fail() throws java.io.IOException { throw new java.io.IOException("inside"); }
        int count(int... values) { return values.length; }
    }

    static void call(Method method, Object receiver, Object... arguments) {
        try {
            System.out.println(method.invoke(receiver, arguments));
        } catch (InvocationTargetException e) {
            System.out.println("threw " + e.getCause());
        } catch (ReflectiveOperationException | RuntimeException e) {
            System.out.println(e.getClass());
        }
    }

    public static void main(String[] args) throws Exception {
        Arrays.stream(Service.class.getDeclaredMethods()).map(Method::toGenericString).sorted().forEach(System.out::println);
        Service service = new Service() {
            @Override public String greet(String name) { return "hi " + name; }
        };
        Method greet = Service.class.getMethod("greet", String.class);
        Method scale = Service.class.getDeclaredMethod("scale", long.class, float.class);
        // Enough calls for the library to change its kind of accessor.
        for (int i = 0; i < 20; i++) call(scale, null, i, 'a');
        call(greet, service, "you");
        call(greet, service, 5);
        call(greet, service);
        call(greet, null, "nobody");
        call(greet, "not a service", "x");
        call(Service.class.getDeclaredMethod("fail"), service);
        call(Service.class.getDeclaredMethod("count", int[].class), service, new int[3]);
        call(List.class.getMethod("size"), List.of(1, 2));
    }
}
