public class Concatenation {
    public static void main(String[] args) {
        boolean z = true;
        byte b = -8;
        char c = 'c';
        short s = -300;
        int i = Integer.MIN_VALUE;
        long l = Long.MIN_VALUE;
        float f = 1e10f;
        double d = 1e-4;
        Object nothing = null;
        Object nullText = new Object() {
            @Override public String toString() { return null; }
        };
        System.out.println("" + z + b + c + s + i + l + f + d + nothing + nullText);
        System.out.println(b + c + "|" + b + c + "|" + (char) (c + 1) + (Character) c + (Long) l + (Float) f);
        // These two characters are the tags of the recipe, so they travel as constants.
        String tagged = "\1" + i + "\2" + c + "\u20ac" + z;
        System.out.println(tagged.chars().boxed().toList());
        String text = null;
        text += null;
        text += 100.0;
        text += -0f;
        System.out.println(text + " " + (text + "" == text));
    }
}
