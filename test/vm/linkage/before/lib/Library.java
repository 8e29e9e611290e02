package lib;

/** What Linkage is compiled against. It runs with the other version. */
public class Library {
    public int toPrivate, toPackage, toProtected, toFinal, toStatic, gone;
    public static int toInstance, toConstant;

    public Library() {}
    public Library(int toPrivate) {}
    public void toPrivate() {}
    public void toPackage() {}
    public void toProtected() {}
    public void toStatic() {}
    public void toFinal() {}
    public static void toInstance() {}
    public static void toInherited() {}
    public long gone(String[] names, int count) { return 0; }

    public static class Gone {}
    public static class ToPackage {}
    public interface ToPackageInterface {}
    public static class ToInterface { public void run() {} }
    public interface ToClass { void run(); }
    public static class ToAbstract {}
    public static class ToFinal {}
    public static class ToSealed {}
    public interface Growing {}
    public abstract static class Base { public void toAbstract() {} }
    public interface Left { default void side() {} }
    public interface Right {}
    public static class Leaver implements Runnable { public void run() {} }

    public static void grow(Growing growing) {}
}
