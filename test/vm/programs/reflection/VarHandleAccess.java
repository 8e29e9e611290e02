import java.lang.invoke.*;
import java.nio.ByteOrder;
import java.util.Arrays;

public class VarHandleAccess {
    static long total;
    volatile int state;
    byte small;
    double ratio;

    public static void main(String[] args) throws Exception {
        MethodHandles.Lookup lookup = MethodHandles.lookup();
        VarHandleAccess target = new VarHandleAccess();
        VarHandle state = lookup.findVarHandle(VarHandleAccess.class, "state", int.class);
        System.out.println(state.compareAndSet(target, 0, 5) + " " + state.compareAndExchange(target, 0, 6));
        System.out.println((long) state.getAndBitwiseOr(target, 8) + " " + state.getAcquire(target));
        lookup.findStaticVarHandle(VarHandleAccess.class, "total", long.class).getAndAdd(3);
        lookup.findVarHandle(VarHandleAccess.class, "small", byte.class).getAndAdd(target, (byte) -2);
        VarHandle ratio = lookup.findVarHandle(VarHandleAccess.class, "ratio", double.class);
        System.out.println(total + " " + target.small + " " + ratio.compareAndSet(target, -0.0, 1.0));
        String[] names = {"a", "b"};
        VarHandle element = MethodHandles.arrayElementVarHandle(String[].class);
        System.out.println(element.getAndSet(names, 1, "c") + Arrays.toString(names));
        byte[] bytes = new byte[10];
        MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN).set(bytes, 1, 0x0102030405060708L);
        VarHandle.fullFence();
        System.out.println(Arrays.toString(bytes));
        try {
            element.setVolatile(names, 2, "d");
        } catch (IndexOutOfBoundsException e) {
            System.out.println(e);
        }
    }
}
