package untidy;

import com.google.common.collect.Lists;
import jakarta.validation.constraints.NotNull;
import java.io.Serializable;
import java.math.*;
import java.util.*;
import java.util.concurrent.TimeUnit;
import lombok.*;

public class Query implements Serializable {
    public static final int SIZE = 4 * 5;
    static final Integer LIMIT = 1000;
    static final Store.Status USUAL = Store.Status.CLOSED;

    public Integer pageSize = SIZE;
    public Integer limit = LIMIT;
    public long current = 1;
    public int total;
    public boolean searchCount = true;
    public Boolean deleted = Boolean.FALSE;
    public char separator = ',';
    public Float ratio = 0.1f;
    public double weight = -2;
    public String keyword;
    public String nothing = null;
    @NotNull public String order = "id" + " desc";
    public Store.Status status = Store.Status.OPEN;
    public Store.Status usual = USUAL;
    public TimeUnit unit = TimeUnit.SECONDS;
    public BigDecimal amount = BigDecimal.ZERO;
    public BigDecimal fee = new BigDecimal("1.50");
    public BigDecimal rate = BigDecimal.valueOf(2.0);
    public BigInteger big = BigInteger.TEN;
    public Date since = new Date(86_400_000L);
    public List<String> tags = new ArrayList<>();
    public List<Long> ids = Collections.emptyList();
    public List<String> columns = new ArrayList<>(Arrays.asList("a", "b"));
    public List<String> guava = Lists.newArrayList();
    public Set<Store.Status> states = EnumSet.of(Store.Status.OPEN);
    public Map<String, Object> extra = new HashMap<>(16);
    public Map<Integer, String> names = Map.of(1, "one");
    public int[] steps = {1, 300};
    public byte[] salt = new byte[0];
    public Range range = new Range();
    public Integer assigned = 1;
    public String region;

    {
        region = "eu";
    }

    public Query() {
        this.assigned = 2;
    }

    public static class Base implements Serializable {
        public Long from = 5L;
    }

    @Builder
    @NoArgsConstructor
    @AllArgsConstructor
    public static class Range extends Base {
        @Builder.Default public Integer to = 9;
        public Odd odd;
    }

    public static class Odd implements Serializable {
        public String id = UUID.randomUUID().toString();
        public long at = System.nanoTime();
        public Integer choice = Boolean.getBoolean("a") ? 1 : 2;
        public List<String> filled = new ArrayList<>();
        public Integer after = 3;
        public Date created = new Date();
        @NotNull public Integer needed;
        public Point point;

        public Odd() {
            filled.add("a");
        }
    }

    public static class Point implements Serializable {
        public int x = 7;
        public int y;

        public Point(int x, int y) {
            this.x = x;
            this.y = y;
        }
    }
}
