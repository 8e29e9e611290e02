public class InitialisationFailure {
    static class Broken {
        static int value = Integer.parseInt("twelve");
    }

    static class Child extends Broken {
        static void touch() {}
    }

    static class Fatal {
        static {
            if (true) throw new AssertionError("errors are not wrapped");
        }
    }

    static void attempt(Runnable action) {
        try {
            action.run();
        } catch (ExceptionInInitializerError e) {
            System.out.println(e + " caused by " + e.getCause());
        } catch (Error e) {
            System.out.println(e);
        }
    }

    public static void main(String[] args) {
        for (int round = 0; round < 2; round++) {
            attempt(() -> Broken.value++);
            attempt(() -> Child.touch());
            attempt(() -> new Fatal());
        }
    }
}
