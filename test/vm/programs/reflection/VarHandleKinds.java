import static java.lang.invoke.MethodHandles.*;

import java.lang.invoke.*;
import java.nio.*;
import java.util.*;

public class VarHandleKinds {
    interface Attempt { Object run() throws Throwable; }
    static class Late { static int value = 7; static { System.out.println("late"); } }

    int small = 1;
    long large = 2;
    Integer boxed = 3;
    final String fixed = "four".trim();

    static void show(Attempt attempt) {
        try {
            System.out.println(attempt.run());
        } catch (Throwable e) {
            System.out.println(e instanceof WrongMethodTypeException ? e.getMessage() : e.getClass().getName());
        }
    }

    public static void main(String[] args) throws Throwable {
        var self = new VarHandleKinds();
        VarHandle small = lookup().findVarHandle(VarHandleKinds.class, "small", int.class);
        VarHandle large = lookup().findVarHandle(VarHandleKinds.class, "large", long.class);
        VarHandle boxed = lookup().unreflectVarHandle(VarHandleKinds.class.getDeclaredField("boxed"));
        VarHandle fixed = lookup().findVarHandle(VarHandleKinds.class, "fixed", String.class);
        for (VarHandle handle : List.of(small, large, boxed, fixed, small)) {
            show(() -> handle.get(self));
            show(() -> (long) handle.getAndSet(self, 5));
        }
        show(() -> small.get());
        show(() -> small.get(null));
        show(() -> small.get("other"));
        show(() -> small.compareAndSet(self, 5L, 6L));
        show(() -> boxed.getAndAdd(self, 1));
        VarHandle exact = small.withInvokeExactBehavior();
        show(() -> (int) exact.get(self));
        show(() -> (long) exact.get(self));
        show(() -> small.toMethodHandle(VarHandle.AccessMode.GET_AND_ADD).invoke(self, 2));
        show(() -> varHandleInvoker(VarHandle.AccessMode.GET, MethodType.methodType(long.class, Object.class)).invoke(small, self));
        show(() -> fixed.isAccessModeSupported(VarHandle.AccessMode.SET));
        VarHandle late = lookup().findStaticVarHandle(Late.class, "value", int.class);
        System.out.println("found");
        show(() -> (int) late.getAndAdd(1) + " " + late.get());
        byte[] bytes = {1, 2, 3, 4, 5, 6, 7, 8, 9};
        VarHandle ints = byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);
        show(() -> (int) ints.get(bytes, 1));
        show(() -> (int) ints.get(bytes, 6));
        VarHandle longs = byteBufferViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
        show(() -> (long) longs.get(ByteBuffer.wrap(bytes), 1));
        ByteBuffer direct = ByteBuffer.allocateDirect(16);
        show(() -> longs.compareAndSet(direct, 8, 0L, 258L) + " " + direct.get(9));
        show(() -> arrayElementVarHandle(Object[].class).getAndSet(new String[1], 0, 1));
    }
}
