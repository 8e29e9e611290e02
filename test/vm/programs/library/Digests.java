import java.nio.charset.StandardCharsets;
import java.security.*;
import java.util.*;

public class Digests {
    public static void main(String[] args) throws Exception {
        byte[] input = "a message that spans several blocks ".repeat(8).getBytes(StandardCharsets.UTF_8);
        for (String algorithm : List.of("MD5", "SHA-1", "SHA-256", "SHA-512", "SHA3-256")) {
            MessageDigest digest = MessageDigest.getInstance(algorithm);
            byte[] whole = digest.digest(input);
            digest.update(input, 0, 70);
            digest.update(input, 70, input.length - 70);
            System.out.println(algorithm + " " + HexFormat.of().formatHex(whole) + " " + MessageDigest.isEqual(whole, digest.digest()));
        }
        try {
            MessageDigest.getInstance("SHA-0");
        } catch (NoSuchAlgorithmException e) {
            System.out.println(e.getMessage());
        }
    }
}
