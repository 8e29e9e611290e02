import java.util.function.IntSupplier;

public class InnerClasses {
    private int count = 10;

    class Inner {
        private int count = 20;

        class Innermost {
            int sum() { return InnerClasses.this.count++ + count; }
        }
    }

    static void describe(Class<?> type) {
        System.out.println(type.getName() + " '" + type.getSimpleName() + "' " + type.getCanonicalName());
        System.out.println(type.isAnonymousClass() + " " + type.isLocalClass() + " " + type.getModifiers());
        System.out.println(type.getEnclosingMethod() + " " + type.getDeclaringClass() + " " + type.getNestHost());
    }

    public static void main(String[] args) {
        Inner.Innermost innermost = new InnerClasses().new Inner().new Innermost();
        long captured = innermost.sum();
        class Local implements IntSupplier {
            @Override public int getAsInt() { return (int) captured + innermost.sum(); }
        }
        IntSupplier anonymous = new Local() {
            @Override public int getAsInt() { return -super.getAsInt(); }
        };
        System.out.println(new Local().getAsInt() + " " + anonymous.getAsInt());
        describe(innermost.getClass());
        describe(Local.class);
        describe(anonymous.getClass());
    }
}
