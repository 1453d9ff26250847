package defaults;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSet;
import java.io.IOException;
import java.io.Serializable;
import org.joda.time.DateTime;
import org.joda.time.Duration;
import org.joda.time.Instant;
import org.joda.time.LocalDate;
import org.joda.time.LocalDateTime;

/** Its exceptions have constructors of each kind that fastjson2 can be made to call. */
public interface Vault {
    enum Code { EMPTY, LOCKED }

    class Plain extends Exception {
        public long id;

        public Plain(String message) {
            super(message);
        }
    }

    class ByFields extends RuntimeException {
        public final int status;

        public ByFields(int status, String message) {
            super(message);
            this.status = status;
        }
    }

    class ByOtherNames extends RuntimeException {
        public final Code code;
        public final Long balance;

        public ByOtherNames(Code why, Long left, String text, Throwable from) {
            super(why.name() + left.longValue() + text.length(), from);
            code = why;
            balance = left;
        }
    }

    class ByNoField extends RuntimeException {
        public ByNoField(long id, Short shelf, char row, Double weight) {
            super("no box " + id + shelf.intValue() + row + weight.intValue());
        }
    }

    /** The classes of Guava and Joda-Time that fastjson2 carries. */
    class Deposit implements Serializable {
        public ImmutableList<String> list;
        public ImmutableSet<String> set;
        public ImmutableMap<String, String> map;
        public DateTime at;
        public Instant since;
        public Duration term;
        public Duration notice;
        public LocalDate day;
        public LocalDateTime due;
    }

    void fail(String name) throws Plain, ByFields, ByOtherNames, ByNoField, IOException;

    Deposit echo(Deposit deposit);
}
