package compiled;

import java.io.Serializable;
import java.util.List;

public class Page<T> implements Serializable {
    private static final long serialVersionUID = 1L;

    public List<T> items;
    protected Page<T>.Cursor<String> next;
    transient int cached;
    final int size = 20;

    public class Cursor<K> implements Serializable {
        K key;

        int size() {
            return size;
        }
    }
}
