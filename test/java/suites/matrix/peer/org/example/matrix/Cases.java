package org.example.matrix;

import static java.util.Arrays.asList;

import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.*;
import java.util.*;
import java.util.concurrent.ConcurrentHashMap;
import org.example.matrix.Model.*;

/** The Java side of test/interop/matrix/cases.ts. A case is named after its method, with an optional remark. */
class Cases {
    /** {@code sent} leaves Java; {@code expected} must arrive. */
    record Case(Object sent, Object expected) {}

    final Map<String, Case> all = new LinkedHashMap<>();
    final List<Class<?>> services = new ArrayList<>(List.of(Matrix.class));

    Cases() {
        scalars();
        times();
        containers();
        classes();
        exceptions();
    }

    void add(String name, Object value) {
        add(name, value, value);
    }

    private void add(String name, Object sent, Object expected) {
        all.put(name, new Case(sent, expected));
    }

    private void scalars() {
        add("aBoolean", true);
        add("aByte", Byte.MIN_VALUE);
        add("aShort", Short.MAX_VALUE);
        add("anInt", Integer.MIN_VALUE);
        add("aLong small", 1L);
        add("aLong largest", Long.MAX_VALUE);
        add("aFloat", 0.1f);
        add("aDouble whole", 2.0);
        add("aDouble thousandths", 0.009);
        add("aDouble NaN", Double.NaN);
        add("aChar", '中');
        add("boxedByte", (byte) 7);
        add("boxedShort", (short) -300);
        add("boxedLong", Long.MIN_VALUE);
        add("boxedLong null", null);
        add("boxedFloat", 3.4028235e38f);
        add("boxedChar", 'x');
        add("string", "é中😀\0");
        add("string empty", "");
        add("string null", null);
        add("string in chunks", "a".repeat(0x7fff) + "😀" + "中".repeat(33_000));
        add("uuid", UUID.fromString("f23e4567-e89b-12d3-a456-026614174000"));
        add("locale", Locale.US);
        add("bigDecimal", new BigDecimal("-12345678901234567890.50"));
        add("bigDecimal exponent", new BigDecimal("1E+3"));
        add("bigInteger", BigInteger.TWO.pow(127).negate());
        add("bigInteger zero", BigInteger.ZERO);
    }

    private void times() {
        LocalDateTime moment = LocalDateTime.of(2024, 2, 29, 10, 15, 30, 123_456_789);
        add("date", new Date(-1));
        add("date whole minute", new Date(1_700_000_040_000L));
        add("date holding a Timestamp", new Timestamp(5), new Date(5));
        add("sqlDate", new java.sql.Date(86_400_000));
        add("sqlTime", new Time(1000));
        add("sqlTimestamp", new Timestamp(1_700_000_000_123L));
        add("localDate", LocalDate.of(-44, 3, 15));
        add("localTime", LocalTime.of(10, 15));
        add("localDateTime", moment);
        add("offsetTime", OffsetTime.of(1, 2, 3, 0, ZoneOffset.of("-03:30")));
        add("offsetDateTime", moment.atOffset(ZoneOffset.UTC));
        add("zonedDateTime", moment.atZone(ZoneId.of("Asia/Shanghai")));
        add("zonedDateTime repeated hour", ZonedDateTime.of(2024, 10, 27, 2, 30, 0, 0, ZoneId.of("Europe/Paris"))
                .withLaterOffsetAtOverlap());
        add("instant", Instant.ofEpochSecond(-1, 1));
        add("instant largest", Instant.MAX);
        add("duration", Duration.ofMillis(-90_500));
        add("period", Period.of(1, -2, 3));
        add("year", Year.of(2024));
        add("yearMonth", YearMonth.of(2024, 2));
        add("monthDay", MonthDay.of(2, 29));
        add("zoneId", ZoneId.of("Europe/Paris"));
        add("zoneId offset", ZoneId.of("+08:00"));
        add("zoneOffset", ZoneOffset.of("+05:45"));
    }

    private void containers() {
        byte[] large = new byte[70_000];
        Arrays.fill(large, (byte) 7);
        add("bytes", new byte[] {0, -1});
        add("bytes in chunks", large);
        add("chars", new char[] {'a', '中'});
        add("booleans", new boolean[] {true, false});
        add("shorts", new short[] {1, -300});
        add("longs", new long[] {1, Long.MIN_VALUE});
        add("floats", new float[] {0.1f, 2});
        add("intGrid", new int[][] {{1}, {}, null});
        add("strings", new String[] {"a", null});
        add("boxedLongs", new Long[] {1L, null});
        add("items", new Item[] {item(1), item(2)});
        add("longList", list(1L, null, 3L, 4L, 5L, 6L, 7L, 8L));
        add("longList empty", Collections.emptyList(), list());
        add("longList unmodifiable", Collections.unmodifiableList(list(1L)), list(1L));
        add("longList Arrays.asList", asList(1L), list(1L));
        add("doubleCollection", list(1.0, 2.5));
        add("colorSet", set(Color.GREEN));
        add("colorSet EnumSet", EnumSet.of(Color.RED), set(Color.RED));
        add("enumSet", EnumSet.of(Color.RED, Color.GREEN));
        add("enumSet empty", EnumSet.noneOf(Color.class));
        add("sortedSet", new TreeSet<>(asList("a", "b")));
        add("deque", new LinkedList<>(asList(2, 1)));
        add("listOfSets", list(set(1L), set()));
        add("listOfArrays", list((Object) new Object[] {1, "a"}));
        add("stringMap", map("a", 1L, "__proto__", null));
        add("enumMap", map(Color.RED, list(item(1)), Color.GREEN, list()));
        add("toEnumMap", new EnumMap<>(Map.of(Color.GREEN, 1L)), new HashMap<>(Map.of(Color.GREEN, 1L)));
        Properties properties = new Properties();
        properties.putAll(Map.of("text", "a", "number", 1L));
        add("properties", properties);
        add("longMap", map(1L, "a", null, "b"));
        add("sortedMap", new TreeMap<>(map("a", 1, "b", 2)));
        add("itemMap", new ConcurrentHashMap<>(Map.of(item(1), new BigDecimal("1.0"))));
    }

    private void classes() {
        add("color", Color.RED);
        add("color with a body", Color.GREEN);
        add("fields", fields());
        add("fields unset", new Fields());

        Palette palette = new Palette();
        palette.before = palette.after = EnumSet.of(Color.RED);
        palette.item = palette.sameItem = item(1);
        add("palette", palette);

        Ratio ratio = new Ratio();
        ratio.value = 0.1f;
        add("ratio", ratio);

        Box<Long> box = new Box<>();
        box.value = 1L;
        Page<Box<Long>> page = new Page<>();
        page.rows = list(box);
        add("page", page);

        Dog dog = new Dog();
        dog.name = "Rex";
        dog.tricks = 3;
        Cat cat = new Cat();
        cat.name = "Tom";
        cat.lives = 9;
        cat.weight = 4;
        add("animals", list(dog, cat, dog));

        Node node = new Node();
        node.name = "a";
        node.next = new Node();
        node.next.next = node;
        node.links = list(node.next, node);
        node.next.links = node.links;
        add("node", node);

        Child child = new Child();
        child.id = "child";
        ((Parent) child).id = "parent";
        add("child", child);

        Evolving evolving = new Evolving();
        evolving.color = Color.TEAL;
        evolving.pet = cat;
        evolving.favourite = item(1);
        evolving.items = list(evolving.favourite);
        evolving.ids = set(1L);
        evolving.price = new BigDecimal("1.50");
        evolving.rate = 2.5;
        evolving.since = LocalDateTime.of(2024, 2, 29, 0, 0);
        add("evolving", evolving);

        add("any", map("numbers", list(1, 1L, 1.5, new BigDecimal("1.0")), "objects", list(item(1), Color.RED)));
    }

    private void exceptions() {
        StockException stock = new StockException("sold out");
        stock.sku = 7;
        stock.stores = list("north");
        stock.initCause(new IllegalStateException("closed"));
        stock.addSuppressed(new IllegalArgumentException((String) null));
        BusinessException business = new BusinessException();
        business.code = 42;
        business.message = "refused";
        add("throwable", stock);
        add("fail declared", stock);
        add("fail undeclared", business);
        add("fail with no usual constructor", new BusinessExceptionWithCode(7, "coded"));
        add("fail of the JDK", new IOException("disk"));
    }

    private static Fields fields() {
        Fields fields = new Fields();
        fields.aBoolean = true;
        fields.aByte = -1;
        fields.aShort = 300;
        fields.anInt = 70_000;
        fields.aLong = 1L << 53 | 1;
        fields.aDouble = 1e-300;
        fields.aChar = 'c';
        fields.boxedShort = 1;
        fields.boxedFloat = 0.3f;
        fields.boxedChar = '中';
        fields.string = "s";
        fields.bytes = new byte[] {1};
        fields.bigDecimal = new BigDecimal("0.10");
        fields.date = new Date(1);
        fields.sqlDate = new java.sql.Date(2);
        fields.sqlTimestamp = new Timestamp(3);
        fields.localDateTime = LocalDateTime.of(2024, 2, 29, 0, 0);
        fields.color = Color.GREEN;
        fields.shortList = list((short) 1);
        fields.longSet = set(1L);
        fields.floatMap = new HashMap<>(Map.of("a", 0.1f));
        fields.any = 1L;
        return fields;
    }

    private static Item item(long sku) {
        Item item = new Item();
        item.sku = sku;
        item.name = "item " + sku;
        return item;
    }

    @SafeVarargs
    static <T> List<T> list(T... items) {
        return new ArrayList<>(asList(items));
    }

    @SafeVarargs
    private static <T> Set<T> set(T... items) {
        return new HashSet<>(asList(items));
    }

    private static Map<Object, Object> map(Object key, Object value, Object otherKey, Object otherValue) {
        Map<Object, Object> map = new HashMap<>();
        map.put(key, value);
        map.put(otherKey, otherValue);
        return map;
    }
}
