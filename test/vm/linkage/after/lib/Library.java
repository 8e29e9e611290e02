package lib;

public class Library {
    private int toPrivate;
    int toPackage;
    protected int toProtected;
    public final int toFinal = Integer.parseInt("1");
    public static int toStatic;
    public int toInstance;
    public static final int toConstant = Integer.parseInt("1");

    public Library() {}
    private Library(int toPrivate) {}
    private void toPrivate() {}
    void toPackage() {}
    protected void toProtected() {}
    public static void toStatic() {}
    public final void toFinal() {}
    public void toInstance() {}
    protected static void toInherited() {}

    static class ToPackage {}
    interface ToPackageInterface {}
    public interface ToInterface { void run(); }
    public static class ToClass { public void run() {} }
    public abstract static class ToAbstract {}
    public static final class ToFinal {}
    public static sealed class ToSealed {}
    static final class Permitted extends ToSealed {}
    public interface Growing { int added(String text); }
    public abstract static class Base { public abstract void toAbstract(); }
    public interface Left { default void side() {} }
    public interface Right { default void side() {} }
    public static class Leaver {}

    public static void grow(Growing growing) { growing.added(""); }
}
