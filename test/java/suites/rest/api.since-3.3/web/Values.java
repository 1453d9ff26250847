package web;

import java.io.Serializable;
import java.math.*;
import java.time.*;
import java.util.*;

public class Values implements Serializable {
    public enum Color { RED, GREEN }

    public long big;
    public Double ratio;
    public Float small;
    public Character letter;
    public BigDecimal price;
    public BigInteger huge;
    public Color color;
    public Date date;
    public LocalDate day;
    public LocalDateTime moment;
    public Instant instant;
    public OffsetDateTime offset;
    public ZonedDateTime zoned;
    public Duration duration;
    public UUID uuid;
    public byte[] bytes;
    public int[] numbers;
    public Map<Long, String> names;
    public Object any;
}
