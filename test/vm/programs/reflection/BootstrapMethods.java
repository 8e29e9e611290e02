import static java.lang.invoke.MethodType.methodType;

import java.io.*;
import java.lang.invoke.*;
import java.lang.ref.WeakReference;
import java.util.*;

/** Javac emits no bootstrap methods but the JDK's, so this writes a class that has some. */
public class BootstrapMethods {
    static final String PREFIX = "(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;";
    static final ByteArrayOutputStream pool = new ByteArrayOutputStream();
    static int entries;
    static MutableCallSite site;

    static CallSite link(MethodHandles.Lookup caller, String name, MethodType type, Object... constants) {
        System.out.println("link " + caller.lookupClass() + " " + name + type + Arrays.toString(constants));
        if (name.equals("broken")) throw new IllegalStateException(name);
        return site = new MutableCallSite(MethodHandles.constant(long.class, 1L));
    }

    static long compute(MethodHandles.Lookup caller, String name, Class<?> type) {
        System.out.println("compute " + name + " " + type);
        return 1L << 40;
    }

    static void write(OutputStream out, int... shorts) throws IOException {
        for (int value : shorts) new DataOutputStream(out).writeShort(value);
    }

    static int entry(int tag, int... parts) throws IOException {
        pool.write(tag);
        write(pool, parts);
        return ++entries;
    }

    static int text(String text) throws IOException {
        pool.write(1);
        new DataOutputStream(pool).writeUTF(text);
        return ++entries;
    }

    static int signature(String name, String descriptor) throws IOException { return entry(12, text(name), text(descriptor)); }

    static int handle(String name, String descriptor) throws IOException {
        int method = entry(10, entry(7, text("BootstrapMethods")), signature(name, descriptor));
        pool.write(15);
        return entry(6, method);
    }

    static void method(OutputStream out, String name, int opcode, int index) throws IOException {
        write(out, 9, text(name), text("()J"), 1, text("Code"), 0, 18, 2, 0, 0, 6);
        out.write(new byte[] {(byte) opcode, (byte) (index >> 8), (byte) index, 0, 0, (byte) 0xad});
        write(out, 0, 0);
    }

    static byte[] generate() throws IOException {
        var body = new ByteArrayOutputStream();
        int constant = entry(17, 1, signature("big", "J"));
        int compute = handle("compute", PREFIX + "Ljava/lang/Class;)J");
        write(body, 1, entry(7, text("Linked")), entry(7, text("java/lang/Object")), 0, 0, 3);
        method(body, "call", 0xba, entry(18, 0, signature("working", "()J")));
        method(body, "fail", 0xba, entry(18, 0, signature("broken", "()J")));
        method(body, "load", 0x14, constant);
        write(body, 1, text("BootstrapMethods"), 0, 20, 2);
        write(body, handle("link", PREFIX + "Ljava/lang/invoke/MethodType;[Ljava/lang/Object;)Ljava/lang/invoke/CallSite;"));
        write(body, 5, entry(3, 0, 42), entry(8, text("text")), entry(16, text("(I)V")), compute, constant, compute, 0);
        var file = new ByteArrayOutputStream();
        write(file, 0xcafe, 0xbabe, 0, 55, entries + 1);
        pool.writeTo(file);
        body.writeTo(file);
        return file.toByteArray();
    }

    static Runnable constantLambda() { return () -> {}; }

    public static void main(String[] args) throws Throwable {
        Class<?> linked = MethodHandles.lookup().defineClass(generate());
        for (String name : List.of("call", "call", "load", "load", "fail", "fail")) {
            try {
                System.out.println(MethodHandles.lookup().findStatic(linked, name, methodType(long.class)).invoke());
            } catch (BootstrapMethodError e) {
                System.out.println(e.getClass());
            }
            site.setTarget(MethodHandles.constant(long.class, 2L));
        }
        var linkedOnly = List.of(new WeakReference<>(site), new WeakReference<>(constantLambda()), new WeakReference<>(constantLambda().getClass()));
        site = null;
        System.gc();
        for (var reference : linkedOnly) System.out.println(reference.get() != null);
    }
}
