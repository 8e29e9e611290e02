import lib.Library;

public class Linkage {
    static class Heir extends Library {
        void own() { toProtected(); toProtected++; toInherited(); }
        void sibling(Sibling other) { other.toProtected(); }
        void parent() { super.toStatic(); }
    }
    static class Sibling extends Library {}
    static class Overrider extends Library { public void toFinal() {} }
    static class OfGone extends Library.Gone {}
    static class OfPackage extends Library.ToPackage {}
    static class OfPackageInterface implements Library.ToPackageInterface {}
    static class OfInterface extends Library.ToInterface {}
    static class OfClass implements Library.ToClass { public void run() {} }
    static class OfFinal extends Library.ToFinal {}
    static class OfSealed extends Library.ToSealed {}
    static class Stunted implements Library.Growing {}
    static class Concrete extends Library.Base { void parent() { super.toAbstract(); } }
    static class Torn implements Library.Left, Library.Right {}

    static Object attempt(int which, Library library) {
        switch (which) {
            case 0 -> library.toPrivate++;
            case 1 -> library.toPackage++;
            case 2 -> library.toProtected++;
            case 3 -> library.toFinal++;
            case 4 -> Library.toConstant++;
            case 5 -> library.toStatic++;
            case 6 -> Library.toInstance++;
            case 7 -> library.gone++;
            case 8 -> new Library(1);
            case 9 -> library.toPrivate();
            case 10 -> library.toPackage();
            case 11 -> library.toProtected();
            case 12 -> library.toStatic();
            case 13 -> Library.toInstance();
            case 14 -> Library.toInherited();
            case 15 -> library.gone(null, 0);
            case 16 -> new Library.Gone();
            case 17 -> { return new Library.Gone[1]; }
            case 18 -> new Library.ToPackage();
            case 19 -> { return Library.ToPackage[].class; }
            case 20 -> ((Library.ToInterface) null).run();
            case 21 -> ((Library.ToClass) null).run();
            case 22 -> new Library.ToAbstract();
            case 23 -> new Heir().own();
            case 24 -> new Heir().sibling(new Sibling());
            case 25 -> new Heir().parent();
            case 26 -> new Overrider();
            case 27 -> new OfGone();
            case 28 -> new OfPackage();
            case 29 -> new OfPackageInterface();
            case 30 -> new OfInterface();
            case 31 -> new OfClass();
            case 32 -> new OfFinal();
            // The wording of this one differs between JDKs.
            case 33 -> { try { new OfSealed(); } catch (IncompatibleClassChangeError e) { return e.getMessage().contains("sealed class lib.Library$ToSealed"); } }
            case 34 -> Library.grow(new Stunted());
            case 35 -> new Concrete().toAbstract();
            case 36 -> new Concrete().parent();
            case 37 -> new Torn().side();
            default -> { Runnable task = new Library.Leaver(); task.run(); }
        }
        return "linked";
    }

    public static void main(String[] args) {
        for (int turn = 0; turn < 2 * 39; turn++) {
            try {
                System.out.println(turn / 2 + " " + attempt(turn / 2, new Library()));
            } catch (LinkageError e) {
                System.out.println(turn / 2 + " " + e + ", " + e.getCause());
            }
        }
    }
}
