import java.time.*;
import java.util.List;

public class TimeZones {
    public static void main(String[] args) {
        ZoneId paris = ZoneId.of("Europe/Paris");
        ZonedDateTime gap = LocalDateTime.of(2021, 3, 28, 2, 30).atZone(paris);
        ZonedDateTime overlap = LocalDateTime.of(2021, 10, 31, 2, 30).atZone(paris);
        System.out.println(gap + " " + overlap + " " + overlap.withLaterOffsetAtOverlap());
        System.out.println(Duration.between(gap.minusDays(1), gap) + " " + paris.getRules().nextTransition(gap.toInstant()));
        for (String zone : List.of("America/Los_Angeles", "Asia/Kathmandu", "Australia/Lord_Howe", "-03:30")) {
            System.out.println(gap.withZoneSameInstant(ZoneId.of(zone)));
        }
        System.out.println(ZonedDateTime.parse("2010-06-01T12:00+09:00[Asia/Tokyo]").toInstant());
        try {
            ZoneId.of("Mars/Olympus");
        } catch (DateTimeException e) {
            System.out.println(e);
        }
    }
}
