import java.util.Arrays;

public class NamesAndPackages {
    @SuppressWarnings("deprecation")
    public static void main(String[] args) {
        for (String name : new String[] {"[[I", "[LAbsent;", "[Ljava.lang.String", "java/lang/String", "int", "", "[V", "java.sql.Date"}) {
            for (ClassLoader loader : new ClassLoader[] {ClassLoader.getSystemClassLoader(), null}) {
                try {
                    System.out.println(Class.forName(name, false, loader));
                } catch (ClassNotFoundException e) {
                    System.out.println(e.getMessage());
                }
            }
        }
        for (String name : new String[] {"java.util", "java", "sun.security"}) System.out.println(Package.getPackage(name));
        System.out.println(Arrays.asList(Package.getPackages()).contains(String.class.getPackage()));
        System.out.println(Thread.currentThread().getStackTrace()[0]);
    }
}
