import java.util.regex.*;

public class Matching {
    public static void main(String[] args) {
        Matcher dates = Pattern.compile("(?<year>\\d{4})-(\\d\\d)(?:-(\\d\\d))?").matcher("from 1999-12-31 to 2004-02");
        while (dates.find()) System.out.println(dates.start() + " " + dates.group("year") + " " + dates.group(3));
        String[][] cases = {
            {"(\\w+) \\1", "it is is so"}, {"<.+?>", "<a><b>"}, {"a++a", "aaaa"}, {"(?<=\\$)\\d+(?!%)", "5 $20"},
            {"(?im)^B.*$", "a\nbc\nd"}, {"\\p{IsGreek}+", "x\u03b1\u03b2y"}, {"[a-z&&[^aeiou]]{3}", "a string"}
        };
        for (String[] pair : cases) {
            System.out.println(Pattern.compile(pair[0]).matcher(pair[1]).results().map(r -> r.start() + "-" + r.end()).toList());
        }
        try {
            Pattern.compile("a(b");
        } catch (PatternSyntaxException e) {
            System.out.println(e.getMessage());
        }
    }
}
