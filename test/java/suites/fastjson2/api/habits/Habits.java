package habits;

import com.alibaba.fastjson2.annotation.JSONField;
import java.io.Serializable;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.*;

/** What usual Java code does, and fastjson2 treats in a way of its own. */
public interface Habits {
    /** The indexes of those that equal Java's own strings. */
    List<Integer> equal(List<String> texts, Map<String, String> byText);

    Renamed shout(Renamed renamed);

    List<Row> rows();

    List<Link> loops();

    Map<LocalDate, Link> byDay();

    class Renamed implements Serializable {
        @JSONField(name = "user_name") public String userName;
        @JSONField(name = "nick_names") public List<String> nickNames;
        @JSONField(format = "yyyy-MM-dd HH:mm:ss") public LocalDateTime seen;
        public List<String> homeTowns;

        @JSONField(name = "home_towns")
        public List<String> getHomeTowns() { return homeTowns; }
    }

    class Row implements Serializable {
        public List<String> aliases;
        public Set<String> flags;
        public Map<String, String> labels;
        public Link owner;
        public List<String> tags;
    }

    class Link implements Serializable {
        public String name;
        public Link next;
    }
}
