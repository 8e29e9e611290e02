public class Assertions {
    static void check(int which) {
        assert which != 0;
        assert which != 1 : "text";
        assert which != 2 : 2.5;
        assert which != 3 : new IllegalStateException("cause");
    }

    public static void main(String[] args) {
        System.out.println(Assertions.class.desiredAssertionStatus() + " " + String.class.desiredAssertionStatus());
        for (int which = 0; which < 5; which++) {
            try {
                check(which);
                System.out.println("holds");
            } catch (AssertionError e) {
                System.out.println(e.getMessage() + " " + e.getCause());
            }
        }
        assert args.length > 100 : "this one ends the program";
    }
}
