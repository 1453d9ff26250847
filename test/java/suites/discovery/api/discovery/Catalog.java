package discovery;

import java.io.Serializable;
import java.math.BigDecimal;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** Types of every kind, for comparing service definitions. */
public interface Catalog {
    Item find(long id, Integer shelf, String[] names, byte[] picture);

    Map<String, List<Item>> group(Set<Color> colors, int[][] grid);

    Page<Item> page(Object filter);

    CompletableFuture<Item> later(Date when);

    void clear();

    enum Color {
        RED,
        GREEN
    }

    class Base implements Serializable {
        public long id;
    }

    class Item extends Base {
        public BigDecimal price;
        public Color color;
        public Item parent;
        public List<String> tags;
    }

    class Page<T> implements Serializable {
        public T first;
        public int total;
    }
}
