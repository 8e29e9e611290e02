import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;

public class NarrowAtomics {
    byte small = -2;
    char letter = '\uffff';
    static boolean flag;

    public static void main(String[] args) throws Exception {
        byte[] bytes = {1, 2, 3, 4, -5};
        short[] shorts = {1, 2, -3};
        char[] chars = {'\ufffe'};
        boolean[] flags = {false};
        VarHandle ofBytes = MethodHandles.arrayElementVarHandle(byte[].class);
        System.out.println(ofBytes.compareAndSet(bytes, 4, (byte) -5, (byte) -6) + " " + ofBytes.compareAndSet(bytes, 4, (byte) 0, (byte) 1));
        System.out.println((byte) ofBytes.getAndAdd(bytes, 4, (byte) -128) + " " + Arrays.toString(bytes));
        System.out.println((short) MethodHandles.arrayElementVarHandle(short[].class).getAndBitwiseXor(shorts, 2, (short) 7) + Arrays.toString(shorts));
        System.out.println((int) (char) MethodHandles.arrayElementVarHandle(char[].class).getAndSet(chars, 0, '\uff00') + " " + (int) chars[0]);
        System.out.println(MethodHandles.arrayElementVarHandle(boolean[].class).compareAndSet(flags, 0, false, true) + " " + flags[0]);
        NarrowAtomics fields = new NarrowAtomics();
        MethodHandles.Lookup lookup = MethodHandles.lookup();
        System.out.println((byte) lookup.findVarHandle(NarrowAtomics.class, "small", byte.class).getAndAdd(fields, (byte) -1) + " " + fields.small);
        System.out.println(lookup.findVarHandle(NarrowAtomics.class, "letter", char.class).compareAndSet(fields, '\uffff', '\u8000') + " " + (int) fields.letter);
        System.out.println(lookup.findStaticVarHandle(NarrowAtomics.class, "flag", boolean.class).compareAndSet(false, true) + " " + flag);
    }
}
