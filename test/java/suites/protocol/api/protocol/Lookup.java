package protocol;

import java.time.DayOfWeek;

public interface Lookup<K> {
    DayOfWeek dayOf(K key);
}
