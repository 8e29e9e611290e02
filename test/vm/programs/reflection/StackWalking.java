public class StackWalking {
    static final StackWalker WALKER = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);

    static class Callee {
        static void report(int depth) {
            if (depth > 0) {
                report(depth - 1);
                return;
            }
            System.out.println(WALKER.walk(frames -> frames.count()).intValue());
            WALKER.walk(frames -> frames.skip(39).toList()).forEach(frame ->
                    System.out.println(frame.getDeclaringClass() + " " + frame.getMethodName() + frame.getDescriptor() + frame.getLineNumber()));
        }

        static Class<?> caller() { return WALKER.getCallerClass(); }
    }

    public static void main(String[] args) throws Exception {
        Runnable task = () -> Callee.report(40);
        task.run();
        System.out.println(Callee.caller() + " " + Callee.class.getDeclaredMethod("caller").invoke(null));
    }
}
