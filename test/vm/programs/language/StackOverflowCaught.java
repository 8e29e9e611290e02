public class StackOverflowCaught {
    static int entered;
    static int left;

    static synchronized void dive() {
        entered++;
        try {
            dive();
        } finally {
            left++;
        }
    }

    public static void main(String[] args) {
        for (int round = 0; round < 2; round++) {
            try {
                dive();
            } catch (StackOverflowError e) {
                System.out.println(e + " " + e.getStackTrace().length + " " + e.getStackTrace()[5].getMethodName());
            }
            System.out.println((entered == left) + " " + (entered > 1000) + " " + Thread.holdsLock(StackOverflowCaught.class));
        }
    }
}
