import java.util.logging.*;

public class Logging {
    public static void main(String[] args) {
        Logger parent = Logger.getLogger("shop");
        Logger child = Logger.getLogger("shop.till");
        Handler handler = new StreamHandler(System.out, new Formatter() {
            @Override public String format(LogRecord record) {
                return record.getLevel().getName() + " " + record.getLoggerName() + " " + record.getSourceMethodName()
                        + ": " + formatMessage(record) + " " + record.getThrown() + "\n";
            }
        });
        handler.setLevel(Level.ALL);
        parent.setUseParentHandlers(false);
        parent.addHandler(handler);
        child.fine("hidden");
        parent.setLevel(Level.FINE);
        child.fine(() -> "shown");
        child.log(Level.INFO, "sold {0} to {1}", new Object[] {"tea", "Kim"});
        child.log(Level.SEVERE, "failed", new IllegalStateException("empty"));
        handler.flush();
        System.out.println(child.getParent() == parent);
    }
}
