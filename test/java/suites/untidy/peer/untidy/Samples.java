package untidy;

import com.google.common.collect.*;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.UndeclaredThrowableException;
import java.math.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.function.Supplier;
import org.joda.time.DateTimeZone;

final class Samples {
    static final Map<String, Supplier<Object>> ALL = new LinkedHashMap<>();
    private static final long MILLIS = 1709172930123L;

    static Map<Object, Object> map(Object... pairs) {
        Map<Object, Object> map = new LinkedHashMap<>();
        for (int i = 0; i < pairs.length; i += 2) map.put(pairs[i], pairs[i + 1]);
        return map;
    }

    static List<Object> list(Object... items) {
        return new ArrayList<>(Arrays.asList(items));
    }

    static Store.Item item(long id) {
        Store.Item item = new Store.Item();
        item.id = id;
        return item;
    }

    private static Store.Box<Object> box(Object data) {
        Store.Box<Object> box = new Store.Box<>();
        box.data = data;
        return box;
    }

    /** A JSONObject of the fastjson that this version of Dubbo brings. */
    private static Object parseJson(String text) {
        for (String name : List.of("com.alibaba.fastjson2.JSON", "com.alibaba.fastjson.JSON")) {
            try {
                return Class.forName(name).getMethod("parseObject", String.class).invoke(null, text);
            } catch (ReflectiveOperationException absent) {
                continue;
            }
        }
        throw new IllegalStateException("no fastjson");
    }

    private static void add(String name, Supplier<Object> sample) {
        ALL.put(name, sample);
    }

    static {
        add("mixed", () -> list("1", 2, 3L, 4.0, 4.5, true, new BigDecimal("6.0"), BigInteger.TEN, Store.Status.OPEN, null));
        add("structures", () -> list("a", list(1), map("k", 1), new Date(MILLIS)));
        add("numbers", () -> map("a", 9007199254740993L, "b", 1, 3, "c"));
        add("nullKey", () -> map("a", "1", null, "2"));
        add("nullKeys", () -> map("null", "1", null, "2"));
        add("json", () -> list(parseJson("{'id':7,'count':'3','price':19.99,'active':1,'name':5,"
                + "'total':2,'status':'OPEN','created':1709172930123,'day':'2024-02-29','due':'2024-02-29 10:15:30',"
                + "'parts':[1,'2'],'parent':{'id':8},'extra':true}")));
        add("misfits", () -> list(map("id", "seven", "parts", 1), "text", box(1)));
        add("groups", () -> map(1, ImmutableList.of(item(1)), "2", list(map("id", 2))));
        add("boxedInt", () -> box(5));
        add("boxedText", () -> box("five"));

        add("ImmutableList", () -> ImmutableList.of("a", "b"));
        add("ImmutableList.single", () -> ImmutableList.of("a"));
        add("ImmutableList.empty", () -> ImmutableList.of());
        add("ImmutableList.reverse", () -> ImmutableList.of("b", "a").reverse());
        add("ImmutableList.twice", () -> { Object list = ImmutableList.of("a", "b"); return list(list, list, list); });
        add("ImmutableSet", () -> ImmutableSet.of("a", "b"));
        add("ImmutableSet.asList", () -> ImmutableSet.of("a", "b").asList());
        add("ImmutableSortedSet", () -> ImmutableSortedSet.of("b", "a"));
        add("ImmutableSortedSet.asList", () -> ImmutableSortedSet.of("b", "a").asList());
        add("ImmutableEnumSet", () -> Sets.immutableEnumSet(Store.Status.OPEN, Store.Status.CLOSED));
        add("ImmutableMultiset", () -> ImmutableMultiset.of("a", "a", "b"));
        add("ImmutableMap", () -> ImmutableMap.of("a", "1", "b", "2"));
        add("ImmutableMap.single", () -> ImmutableMap.of("a", "1"));
        add("ImmutableMap.empty", () -> ImmutableMap.of());
        add("ImmutableMap.keySet", () -> ImmutableMap.of("a", "1", "b", "2").keySet());
        add("ImmutableMap.values", () -> ImmutableMap.of("1", "a", "2", "b").values());
        add("ImmutableSortedMap", () -> ImmutableSortedMap.of("a", "1", "b", "2"));
        add("ImmutableBiMap", () -> ImmutableBiMap.of("a", "1", "b", "2"));
        add("ImmutableBiMap.inverse", () -> ImmutableBiMap.of("1", "a", "2", "b").inverse());
        add("ImmutableEnumMap", () -> Maps.immutableEnumMap(Map.of(Store.Status.OPEN, "1", Store.Status.CLOSED, "2")));
        add("HashBiMap", () -> HashBiMap.create(ImmutableMap.of("a", "1", "b", "2")));
        add("Lists.transform", () -> Lists.transform(list("A", "B"), each -> each.toString().toLowerCase()));
        add("Lists.partition", () -> Lists.partition(list("a", "b", "c"), 2).get(0));
        add("Sets.union", () -> Sets.union(Set.of("a"), Set.of("b")));
        add("Maps.filterKeys", () -> Maps.filterKeys(map("a", "1", "b", "2", "c", "3"), key -> !key.equals("c")));
        add("Ints.asList", () -> com.google.common.primitives.Ints.asList(1, 2));

        add("Arrays.asList", () -> Arrays.asList("a", "b"));
        add("List.of", () -> List.of("a", "b"));
        add("Stream.toList", () -> java.util.stream.Stream.of("a", "b").toList());
        add("subList", () -> list("a", "b", "c").subList(0, 2));
        add("unmodifiableList", () -> Collections.unmodifiableList(list("a", "b")));
        add("synchronizedList", () -> Collections.synchronizedList(list("a", "b")));
        add("keySet", () -> map("a", 1, "b", 2).keySet());
        add("newKeySet", () -> { Set<Object> set = ConcurrentHashMap.newKeySet(); set.addAll(list("a", "b")); return set; });
        add("LinkedBlockingQueue", () -> new LinkedBlockingQueue<>(list("a", "b")));
        add("EnumSet", () -> EnumSet.allOf(Store.Status.class));
        add("Map.of", () -> Map.of("a", "1", "b", "2"));
        add("unmodifiableMap", () -> Collections.unmodifiableMap(map("a", "1", "b", "2")));
        add("EnumMap", () -> new EnumMap<>(Map.of(Store.Status.OPEN, "1", Store.Status.CLOSED, "2")));
        add("AtomicInteger", () -> new AtomicInteger(5));
        add("AtomicLong", () -> new AtomicLong(5));
        add("AtomicBoolean", () -> new AtomicBoolean(true));
        add("LongAdder", () -> { LongAdder adder = new LongAdder(); adder.add(5); return adder; });
        add("StringBuilder", () -> new StringBuilder("a"));
        add("URI", () -> java.net.URI.create("urn:a:b"));
        add("File", () -> new java.io.File("a"));
        add("Currency", () -> Currency.getInstance("EUR"));
        add("Calendar", () -> { Calendar calendar = Calendar.getInstance(); calendar.setTimeInMillis(MILLIS); return calendar; });
        add("TimeUnit", () -> TimeUnit.DAYS);

        add("joda.DateTime", () -> new org.joda.time.DateTime(MILLIS, DateTimeZone.forID("Asia/Shanghai")));
        add("joda.Instant", () -> new org.joda.time.Instant(MILLIS));
        add("joda.LocalDate", () -> new org.joda.time.LocalDate(2024, 2, 29));
        add("joda.LocalTime", () -> new org.joda.time.LocalTime(10, 15, 30, 123));
        add("joda.LocalDateTime", () -> new org.joda.time.LocalDateTime(2024, 2, 29, 10, 15, 30));
        add("joda.Duration", () -> org.joda.time.Duration.standardMinutes(90));
        add("joda.YearMonth", () -> new org.joda.time.YearMonth(2024, 2));
        add("joda.Period", () -> new org.joda.time.Period(1, 2, 3, 4, 5, 6, 7, 8));
        add("joda.DateTimeZone", () -> DateTimeZone.forID("Asia/Shanghai"));

        add("Optional", () -> com.google.common.base.Optional.of("a"));
        add("Optional.absent", () -> com.google.common.base.Optional.absent());
        add("Range", () -> Range.closedOpen(1, 5));
        add("ImmutableListMultimap", () -> ImmutableListMultimap.of("a", "1", "a", "2", "b", "3"));
        add("ArrayListMultimap", () -> ArrayListMultimap.create(ImmutableListMultimap.of("a", "1", "a", "2", "b", "3")));
        add("HashMultimap", () -> HashMultimap.create(ImmutableListMultimap.of("a", "1", "a", "2", "b", "3")));
        add("Multimap.asMap", () -> ArrayListMultimap.create(ImmutableListMultimap.of("a", "1", "a", "2")).asMap());

        Supplier<Exception> root = () -> new IllegalStateException("root");
        add("InvocationTargetException", () -> new RuntimeException("outer", new InvocationTargetException(root.get())));
        add("UndeclaredThrowableException", () -> new RuntimeException("outer", new UndeclaredThrowableException(root.get())));
        add("ExceptionInInitializerError", () -> new RuntimeException("outer", new ExceptionInInitializerError(root.get())));
        add("ClassNotFoundException", () -> new RuntimeException("outer", new ClassNotFoundException("a.B", root.get())));
        add("PrivilegedActionException", () -> new RuntimeException("outer", new java.security.PrivilegedActionException(root.get())));
        add("RemoteException", () -> new RuntimeException("outer", new java.rmi.RemoteException("remote", root.get())));
        add("ExecutionException", () -> new RuntimeException("outer", new ExecutionException(root.get())));
    }
}
