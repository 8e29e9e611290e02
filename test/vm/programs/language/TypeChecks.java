import java.io.Serializable;
import java.util.*;

public class TypeChecks {
    public static void main(String[] args) {
        Object[] values = {null, "s", 1, new int[0], new int[0][], new String[0], new List<?>[0][], new TypeChecks()};
        for (Object value : values) {
            System.out.println((value instanceof Object[]) + " " + (value instanceof Cloneable) + " "
                    + (value instanceof Serializable[]) + " " + (value instanceof Comparable<?>[]) + " "
                    + (value instanceof Collection<?>[][]) + " " + (value instanceof int[]));
            try {
                System.out.println((CharSequence) value);
            } catch (ClassCastException e) {
                System.out.println(e.getMessage());
            }
        }
        long[][][] cube = new long[2][3][];
        cube[1][2] = new long[] {1, 2};
        System.out.println(Arrays.deepToString(cube) + " " + cube.getClass().getName());
    }
}
