package org.example.matrix;

import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.*;
import java.util.*;
import java.util.concurrent.ConcurrentMap;
import org.example.matrix.Model.*;

/** Each method returns a value equal to its argument. */
public interface Matrix {
    boolean aBoolean(boolean value);
    byte aByte(byte value);
    short aShort(short value);
    int anInt(int value);
    long aLong(long value);
    float aFloat(float value);
    double aDouble(double value);
    char aChar(char value);
    Byte boxedByte(Byte value);
    Short boxedShort(Short value);
    Long boxedLong(Long value);
    Float boxedFloat(Float value);
    Character boxedChar(Character value);
    String string(String value);
    UUID uuid(UUID value);
    Locale locale(Locale value);
    BigDecimal bigDecimal(BigDecimal value);
    BigInteger bigInteger(BigInteger value);

    Date date(Date value);
    java.sql.Date sqlDate(java.sql.Date value);
    Time sqlTime(Time value);
    Timestamp sqlTimestamp(Timestamp value);
    LocalDate localDate(LocalDate value);
    LocalTime localTime(LocalTime value);
    LocalDateTime localDateTime(LocalDateTime value);
    OffsetTime offsetTime(OffsetTime value);
    OffsetDateTime offsetDateTime(OffsetDateTime value);
    ZonedDateTime zonedDateTime(ZonedDateTime value);
    Instant instant(Instant value);
    Duration duration(Duration value);
    Period period(Period value);
    Year year(Year value);
    YearMonth yearMonth(YearMonth value);
    MonthDay monthDay(MonthDay value);
    ZoneId zoneId(ZoneId value);
    ZoneOffset zoneOffset(ZoneOffset value);

    byte[] bytes(byte[] value);
    char[] chars(char[] value);
    boolean[] booleans(boolean[] value);
    short[] shorts(short[] value);
    long[] longs(long[] value);
    float[] floats(float[] value);
    int[][] intGrid(int[][] value);
    String[] strings(String[] value);
    Long[] boxedLongs(Long[] value);
    Item[] items(Item[] value);
    List<Long> longList(List<Long> value);
    Collection<Double> doubleCollection(Collection<Double> value);
    Set<Color> colorSet(Set<Color> value);
    EnumSet<Color> enumSet(EnumSet<Color> value);
    SortedSet<String> sortedSet(SortedSet<String> value);
    Deque<Integer> deque(Deque<Integer> value);
    List<Set<Long>> listOfSets(List<Set<Long>> value);
    List<Object[]> listOfArrays(List<Object[]> value);
    Map<String, Long> stringMap(Map<String, Long> value);
    Map<Color, List<Item>> enumMap(Map<Color, List<Item>> value);
    EnumMap<Color, Long> toEnumMap(Map<Color, Long> value);
    Properties properties(Properties value);
    Map<Long, String> longMap(Map<Long, String> value);
    SortedMap<String, Integer> sortedMap(SortedMap<String, Integer> value);
    ConcurrentMap<Item, BigDecimal> itemMap(ConcurrentMap<Item, BigDecimal> value);

    Color color(Color value);
    Fields fields(Fields value);
    Palette palette(Palette value);
    Ratio ratio(Ratio value);
    Page<Box<Long>> page(Page<Box<Long>> value);
    List<Animal> animals(List<Animal> value);
    Node node(Node value);
    Child child(Child value);
    Evolving evolving(Evolving value);
    Throwable throwable(Throwable value);
    Object any(Object value);

    /** Throws instead. */
    void fail(String name) throws StockException, IOException;

    /** Whether the arguments are one object. */
    boolean same(Node first, Node second);
}
