public class StackTraces {
    static class Failure extends RuntimeException {
        Failure(Throwable cause) { super("wrapped", cause); }
    }

    static class Holder {
        static final Throwable ORIGIN = new Throwable("from the initialiser");
    }

    StackTraces(int depth) {
        Runnable step = () -> descend(depth);
        step.run();
    }

    static int descend(int depth) {
        if (depth == 0) return 1 / depth;
        return 1
                + descend(depth - 1);
    }

    public static void main(String[] args) {
        try {
            new StackTraces(2);
        } catch (ArithmeticException e) {
            Failure failure = new Failure(e);
            failure.addSuppressed(Holder.ORIGIN);
            failure.printStackTrace(System.out);
            System.out.println(e.fillInStackTrace().getStackTrace()[0]);
        }
        try {
            java.util.Objects.requireNonNull(null, "library frame");
        } catch (NullPointerException e) {
            e.printStackTrace(System.out);
        }
        System.out.println(Thread.currentThread().getStackTrace()[1]);
    }
}
