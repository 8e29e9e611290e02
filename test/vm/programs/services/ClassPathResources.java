import java.io.*;
import java.nio.charset.StandardCharsets;
import java.util.*;

public class ClassPathResources {
    public static void main(String[] args) throws Exception {
        ClassLoader loader = Thread.currentThread().getContextClassLoader();
        try (InputStream in = ClassPathResources.class.getResourceAsStream("/data/lines.txt")) {
            new BufferedReader(new InputStreamReader(in, StandardCharsets.UTF_8)).lines().forEach(System.out::println);
        }
        Properties properties = new Properties();
        try (InputStream in = loader.getResource("data/labels.properties").openStream()) {
            properties.load(in);
        }
        System.out.println(new TreeMap<>(properties));
        System.out.println(loader.getResource("data/absent") + " " + Collections.list(loader.getResources("data/lines.txt")).size());
        ResourceBundle german = ResourceBundle.getBundle("data.labels", Locale.GERMANY);
        System.out.println(german.getLocale() + " " + german.getString("greeting") + " " + german.getString("farewell"));
    }
}
