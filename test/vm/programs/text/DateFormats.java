import java.text.*;
import java.util.*;

public class DateFormats {
    public static void main(String[] args) throws Exception {
        SimpleDateFormat format = new SimpleDateFormat("EEE, d MMM yyyy HH:mm:ss.SSS Z", Locale.US);
        Date date = new Date(1_000_000_000_123L);
        for (String zone : List.of("UTC", "America/New_York", "Asia/Kolkata")) {
            format.setTimeZone(TimeZone.getTimeZone(zone));
            String text = format.format(date);
            System.out.println(text + " " + format.parse(text).equals(date));
        }
        format.applyPattern("yyyy-MM-dd");
        System.out.println(format.format(format.parse("2023-02-30")));
        format.setLenient(false);
        try {
            format.parse("2023-02-30");
        } catch (ParseException e) {
            System.out.println(e.getMessage() + " " + e.getErrorOffset());
        }
        Calendar calendar = new GregorianCalendar(TimeZone.getTimeZone("UTC"), Locale.US);
        calendar.setTime(date);
        calendar.add(Calendar.MONTH, 17);
        System.out.println(calendar.get(Calendar.DAY_OF_YEAR) + " " + calendar.getTimeInMillis());
    }
}
