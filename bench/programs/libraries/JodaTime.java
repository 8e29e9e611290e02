import java.util.Locale;
import org.joda.time.*;
import org.joda.time.chrono.*;
import org.joda.time.format.*;

public class JodaTime {
    public static void main(String[] args) {
        DateTimeZone london = DateTimeZone.forID("Europe/London");
        DateTime start = new DateTime(2021, 3, 27, 12, 0, london);
        DateTime end = start.plusMonths(7).dayOfMonth().withMaximumValue();
        System.out.println(start + " " + end + " " + new Duration(start, start.plusDays(1)).getStandardHours());
        System.out.println(PeriodFormat.wordBased(Locale.ENGLISH).print(new Period(start, end)));
        System.out.println(Days.daysBetween(start, end) + " " + new Interval(start, end).contains(start.plusWeeks(3)));
        DateTimeFormatter format = DateTimeFormat.forPattern("EEEE d MMMM yyyy HH:mm ZZ").withLocale(Locale.US);
        String text = format.print(start.withZone(DateTimeZone.forID("Asia/Tokyo")));
        System.out.println(text + " " + format.withZoneUTC().parseDateTime(text));
        System.out.println(start.withChronology(JulianChronology.getInstanceUTC()) + " " + start.withChronology(CopticChronology.getInstanceUTC()));
        System.out.println(new DateTime("2000-02-29T23:59:59Z", DateTimeZone.UTC).plusYears(1));
        try {
            new DateTime(2021, 3, 28, 1, 30, london);
        } catch (IllegalInstantException e) {
            System.out.println(e.getMessage());
        }
    }
}
