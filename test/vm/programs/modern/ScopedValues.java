import java.util.NoSuchElementException;
import java.util.concurrent.FutureTask;

public class ScopedValues {
    static final ScopedValue<String> USER = ScopedValue.newInstance();
    static final ScopedValue<Integer> DEPTH = ScopedValue.newInstance();

    static String describe() {
        return USER.orElse("nobody") + " " + DEPTH.orElse(0);
    }

    public static void main(String[] args) throws Exception {
        ScopedValue.where(USER, "outer").where(DEPTH, 1).call(() -> {
            ScopedValue.where(USER, "inner").run(() -> System.out.println(describe()));
            FutureTask<String> elsewhere = new FutureTask<>(ScopedValues::describe);
            new Thread(elsewhere).start();
            System.out.println(describe() + ", " + elsewhere.get());
            return null;
        });
        try {
            USER.get();
        } catch (NoSuchElementException e) {
            System.out.println(e.getClass() + " " + USER.isBound());
        }
    }
}
