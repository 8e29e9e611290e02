import java.nio.ByteBuffer;
import java.nio.charset.*;
import java.util.*;

public class Charsets {
    public static void main(String[] args) {
        String text = "a\u00e9\u20ac\ud83d\ude00";
        for (String name : List.of("UTF-8", "UTF-16", "UTF-16LE", "UTF-32", "ISO-8859-1", "US-ASCII", "windows-1252")) {
            Charset charset = Charset.forName(name);
            byte[] bytes = text.getBytes(charset);
            System.out.println(charset + " " + HexFormat.of().formatHex(bytes) + " " + new String(bytes, charset).equals(text));
        }
        byte[] malformed = {'o', (byte) 0xc3, 'k'};
        System.out.println(new String(malformed, StandardCharsets.UTF_8).chars().boxed().toList());
        try {
            StandardCharsets.UTF_8.newDecoder().decode(ByteBuffer.wrap(malformed));
        } catch (CharacterCodingException e) {
            System.out.println(e);
        }
        System.out.println(Base64.getEncoder().encodeToString(text.getBytes(StandardCharsets.UTF_8)));
        System.out.println(java.net.URLEncoder.encode(text, StandardCharsets.UTF_8));
    }
}
