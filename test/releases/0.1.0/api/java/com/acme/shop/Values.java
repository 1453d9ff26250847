package com.acme.shop;

import java.math.*;
import java.time.*;
import java.util.*;

/** One field for each row of the type mapping. */
public class Values implements java.io.Serializable {
    boolean flag; byte tiny; short small; int count; long big; float ratio; double exact; char letter;
    Long boxed; char[] letters; byte[] bytes; int[][] grid; UUID uuid; Locale locale;
    BigDecimal decimal; BigInteger integer; Date date; java.sql.Timestamp timestamp;
    LocalDate day; LocalTime time; LocalDateTime local; Instant instant; OffsetDateTime offset; ZonedDateTime zoned;
    Duration duration; Period period; YearMonth month; DayOfWeek weekday;
    Set<String> set; EnumSet<Order.Status> statuses; Map<String, Long> byName; Map<Order.Status, Integer> byStatus;
    Map<Long, String> byId; Properties properties; Tags tags; Object anything;

    public static class Tags extends ArrayList<String> {}
}
