package untidy;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSortedSet;
import java.io.Serializable;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.Collection;
import java.util.Date;
import java.util.List;
import java.util.Map;

/** Each method that takes a name returns the peer's sample of that name, whatever its elements are. */
public interface Store {
    enum Status { OPEN, CLOSED }

    class Item implements Serializable {
        public long id;
        public int count;
        public double price;
        public boolean active;
        public String name;
        public BigDecimal total;
        public Status status;
        public Date created;
        public LocalDate day;
        public LocalDateTime due;
        public List<Long> parts;
        public Item parent;
    }

    class Box<T> implements Serializable {
        public T data;
    }

    class Legacy implements Serializable {
        public ImmutableList<Long> list;
        public ImmutableSortedSet<String> set;
        public ImmutableMap<String, Long> map;
        public org.joda.time.DateTime at;
        public org.joda.time.LocalDate day;
    }

    class Times implements Serializable {
        public org.joda.time.Instant at;
        public org.joda.time.LocalTime time;
        public org.joda.time.YearMonth month;
        public List<org.joda.time.Duration> spans;
    }

    /** Adds one of its smallest unit to each, and the first span once more to the list. */
    Times advance(Times times);

    /** The query as JSON, or a new one if it is null. */
    String show(Query query);

    Legacy echo(Legacy legacy);

    Object any(String name);

    Collection<String> strings(String name);

    List<Long> longs(String name);

    List<Item> items(String name);

    Map<String, String> texts(String name);

    Map<Long, List<Item>> groups(String name);

    /** The sample alone in a list. */
    List<String> text(String name);

    Box<Long> box(String name);

    void fail(String name) throws Exception;

    void attach();

    /** Whether a value equals the sample of that name. */
    boolean matches(String name, Object value);

    String take(List<Item> items, Map<String, String> labels);

    String convert(Item item, List<String> texts, List<Byte> bytes);
}
