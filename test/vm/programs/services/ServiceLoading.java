import java.util.ServiceLoader;

public class ServiceLoading {
    public interface Greeter { String greet(); }

    public static class Formal implements Greeter {
        static { System.out.println("loading Formal"); }

        @Override public String greet() { return "Good day"; }
    }

    public static class Casual implements Greeter {
        static { System.out.println("loading Casual"); }

        @Override public String greet() { return "Hi"; }
    }

    interface Unprovided {}

    public static void main(String[] args) {
        ServiceLoader<Greeter> loader = ServiceLoader.load(Greeter.class);
        System.out.println(loader.stream().map(provider -> provider.type().getName()).toList());
        for (Greeter greeter : loader) System.out.println(greeter.greet());
        System.out.println(ServiceLoader.load(Unprovided.class).findFirst());
    }
}
