public class InitialisationOrder {
    static int note(String event) {
        System.out.println(event);
        return event.length();
    }

    interface Plain { int VALUE = note("Plain"); }

    interface WithDefault {
        int MARK = note("WithDefault");
        default void act() {}
    }

    static class Base {
        static int inherited = note("Base");
        int field = note("Base field");
        Base() { show(); }
        void show() {}
    }

    static class Derived extends Base implements Plain, WithDefault {
        static final String CONSTANT = "constant";
        static { note("Derived"); }
        int own = note("Derived field");
        @Override void show() { note("own is " + own); }
    }

    public static void main(String[] args) throws Exception {
        note(Derived.CONSTANT);
        note("array of " + new Derived[2].length + " " + Derived.class.getName());
        Class.forName("InitialisationOrder$Derived", false, InitialisationOrder.class.getClassLoader());
        note("inherited " + Derived.inherited);
        new Derived().show();
        note("interface field " + Derived.VALUE);
    }
}
