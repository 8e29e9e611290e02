/** A class's initialiser needs its subclass, whose initialisation another thread may have begun (JVMS 5.5). */
public class InitialisationCycle {
    static class Shape {
        static final Shape EMPTY = new Circle();

        static Shape empty() {
            return EMPTY;
        }
    }

    static final class Circle extends Shape {
        static final Circle UNIT = new Circle();

        static Circle unit() {
            return UNIT;
        }
    }

    public static void main(String[] args) throws Exception {
        Thread first = new Thread(() -> Shape.empty());
        first.start();
        Thread second = new Thread(() -> Circle.unit());
        second.start();
        first.join();
        second.join();
    }
}
