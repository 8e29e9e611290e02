public class InitialisationCycle {
    static class First {
        static int early = 1;
        static int fromSecond = Second.fromFirst + 10;
        static int late = 2;
    }

    static class Second {
        static int fromFirst = First.early * 100 + First.late;
    }

    static class Singleton {
        static final Singleton INSTANCE = new Singleton();
        static final long CONSTANT = 5;
        static Integer limit = 9;
        final String seen = limit + " " + CONSTANT;
    }

    public static void main(String[] args) {
        System.out.println(First.fromSecond + " " + Second.fromFirst + " " + First.late);
        System.out.println(Singleton.INSTANCE.seen + ", then " + new Singleton().seen);
    }
}
