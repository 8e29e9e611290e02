import java.lang.reflect.*;
import java.util.*;

public class Proxies {
    public interface Calculator {
        long add(int a, long b);
        void fail();
        default long twice(int a) { return add(a, a); }
    }

    public static void main(String[] args) {
        InvocationHandler handler = (proxy, method, arguments) -> {
            System.out.println("call " + method.getName() + Arrays.toString(arguments));
            if (method.isDefault()) return InvocationHandler.invokeDefault(proxy, method, arguments);
            return switch (method.getName()) {
                case "add" -> (Integer) arguments[0] + (Long) arguments[1];
                case "toString" -> "a proxy";
                case "fail" -> throw new java.io.IOException("checked");
                default -> null;
            };
        };
        Class<?>[] interfaces = {Calculator.class, Runnable.class};
        Calculator calculator = (Calculator) Proxy.newProxyInstance(Proxies.class.getClassLoader(), interfaces, handler);
        System.out.println(calculator.twice(21) + " " + calculator.toString());
        ((Runnable) calculator).run();
        System.out.println(Proxy.isProxyClass(calculator.getClass()) + " " + (Proxy.getInvocationHandler(calculator) == handler));
        try {
            calculator.fail();
        } catch (UndeclaredThrowableException e) {
            System.out.println(e.getCause());
        }
    }
}
