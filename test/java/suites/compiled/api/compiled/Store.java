package compiled;

import java.io.Serializable;

public interface Store<T, K extends Serializable> {
    T load(K key);

    T save(T value);
}
