import java.lang.reflect.*;
import java.util.*;

public class FieldAccess {
    static class Sample {
        static final String CONSTANT = "fixed";
        private static long counter = 1L << 35;
        protected volatile int number = 3;
        final double ratio = Double.parseDouble("0.5");
        transient char letter = 'k';
        public boolean flag;
    }

    public static void main(String[] args) throws Exception {
        Sample sample = new Sample();
        Field[] fields = Sample.class.getDeclaredFields();
        Arrays.sort(fields, Comparator.comparing(Field::getName));
        for (Field field : fields) {
            field.setAccessible(true);
            try {
                field.set(sample, (short) 9);
            } catch (IllegalArgumentException | IllegalAccessException e) {
                System.out.println(e.getMessage());
            }
            System.out.println(field + " = " + field.get(sample));
        }
        System.out.println(Sample.class.getDeclaredField("letter").getLong(sample));
        try {
            Sample.class.getField("number");
        } catch (NoSuchFieldException e) {
            System.out.println(e);
        }
        System.out.println(String.class.getDeclaredField("value").trySetAccessible());
    }
}
