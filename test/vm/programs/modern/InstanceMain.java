public class InstanceMain {
    static class Base {
        Base(int size) { System.out.println("base " + size + " sees " + label()); }
        String label() { return "base"; }
    }

    static class Early extends Base {
        final String label;

        Early(String text) {
            label = text.strip();
            super(text.length());
        }

        @Override String label() { return label; }
    }

    private final String greeting = "made by the launcher".toUpperCase(java.util.Locale.ROOT);

    void main() {
        IO.println(greeting);
        new Early(" set before super ");
    }
}
