import java.time.*;
import java.time.format.*;
import java.time.temporal.*;
import java.util.Locale;

public class LocalDates {
    public static void main(String[] args) {
        LocalDate leap = LocalDate.parse("2024-02-29");
        System.out.println(leap.plusYears(1) + " " + leap.getDayOfWeek() + " " + leap.get(IsoFields.WEEK_OF_WEEK_BASED_YEAR));
        System.out.println(leap.with(TemporalAdjusters.firstInMonth(DayOfWeek.MONDAY)) + " " + leap.toEpochDay());
        System.out.println(Period.between(LocalDate.of(1969, 7, 20), leap) + " " + YearMonth.of(1900, 2).lengthOfMonth());
        Duration duration = Duration.parse("P2DT3H4M5.678S");
        System.out.println(duration.dividedBy(7) + " " + Instant.EPOCH.minus(duration));
        System.out.println(DateTimeFormatter.ofPattern("d MMM uuuu, hh:mm a", Locale.US).format(leap.atStartOfDay().plus(duration)));
        try {
            LocalDate.parse("2023-02-29");
        } catch (DateTimeParseException e) {
            System.out.println(e.getMessage());
        }
    }
}
