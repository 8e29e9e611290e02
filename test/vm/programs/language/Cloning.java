import java.util.Arrays;

public class Cloning implements Cloneable {
    final long serial;
    int[] shared = {1, 2};

    Cloning(long serial) { this.serial = serial; }

    static class Refusing {
        Object copy() throws CloneNotSupportedException { return clone(); }
    }

    public static void main(String[] args) throws Exception {
        Cloning original = new Cloning(1L << 40) {};
        synchronized (original) {
            Cloning copy = (Cloning) original.clone();
            System.out.println(copy.serial + " " + (copy.shared == original.shared) + " " + copy.getClass());
            System.out.println(Thread.holdsLock(copy));
        }
        double[][] grid = {{1}, {2}};
        double[][] shallow = grid.clone();
        shallow[0][0] = 9;
        shallow[1] = shallow[1].clone();
        shallow[1][0] = 8;
        System.out.println(Arrays.deepToString(grid) + " " + Arrays.deepToString(shallow));
        try {
            new Refusing().copy();
        } catch (CloneNotSupportedException e) {
            System.out.println(e);
        }
    }
}
