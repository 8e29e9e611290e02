/** Reads and writes of fields: particles that bounce in a box. */
public class FieldWork {
    static final int ROUNDS = 36000;
    static final int SIDE = 10_000;
    static int bounces;

    static class Particle {
        int x, y, dx, dy;
        double distance;
        Particle next;
    }

    static void step(Particle first) {
        for (Particle p = first; p != null; p = p.next) {
            p.x += p.dx;
            p.y += p.dy;
            if (p.x < 0 || p.x > SIDE) {
                p.dx = -p.dx;
                bounces++;
            }
            if (p.y < 0 || p.y > SIDE) {
                p.dy = -p.dy;
                bounces++;
            }
            p.distance += 0.5 * (p.dx * p.dx + p.dy * p.dy);
        }
    }

    public static void main(String[] args) {
        Particle first = null;
        for (int i = 0; i < 1000; i++) {
            Particle p = new Particle();
            p.x = i * 37 % SIDE;
            p.y = i * 91 % SIDE;
            p.dx = i % 23 - 11;
            p.dy = i % 17 - 8;
            p.next = first;
            first = p;
        }
        for (int round = 0; round < ROUNDS; round++) step(first);
        long checksum = bounces;
        for (Particle p = first; p != null; p = p.next) checksum = checksum * 31 + p.x + p.y + (long) p.distance;
        System.out.println(checksum);
    }
}
