/** `StringBuffer.append` holds its own monitor, but not its argument's between reading the length and the text. */
public class BufferAppend {
    public static void main(String[] args) throws Exception {
        StringBuffer line = new StringBuffer("abc");
        StringBuffer log = new StringBuffer();
        Thread logger = new Thread(() -> log.append(line));
        Thread editor = new Thread(() -> line.replace(0, 3, "wxyz"));
        logger.start();
        editor.start();
        logger.join();
        editor.join();
        String logged = log.toString();
        assert logged.equals("abc") || logged.equals("wxyz") : "the log holds a text that the line never had";
    }
}
