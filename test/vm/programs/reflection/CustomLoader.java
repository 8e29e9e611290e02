import java.io.*;
import java.util.function.IntSupplier;

public class CustomLoader extends ClassLoader {
    static final String PLUGIN = "CustomLoader$Plugin";

    public static class Plugin implements IntSupplier {
        static int calls;

        @Override public int getAsInt() { return ++calls; }
    }

    Class<?> definePlugin() throws IOException {
        try (InputStream in = getResourceAsStream(PLUGIN + ".class")) {
            byte[] bytes = in.readAllBytes();
            return defineClass(PLUGIN, bytes, 0, bytes.length);
        }
    }

    public static void main(String[] args) throws Exception {
        Plugin.calls = 100;
        for (int i = 0; i < 2; i++) {
            CustomLoader loader = new CustomLoader();
            Class<?> type = loader.definePlugin();
            IntSupplier plugin = (IntSupplier) type.getConstructor().newInstance();
            System.out.println(plugin.getAsInt() + " " + plugin.getAsInt() + " " + (plugin instanceof Plugin));
            System.out.println((type.getClassLoader() == loader) + " " + (Class.forName(PLUGIN, true, loader) == type));
            try {
                loader.definePlugin();
            } catch (LinkageError e) {
                System.out.println(e.getClass());
            }
        }
        try {
            new CustomLoader().defineClass("Junk", new byte[16], 0, 16);
        } catch (ClassFormatError e) {
            System.out.println(e.getClass());
        }
    }
}
