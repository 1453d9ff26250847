package protocol;

import java.time.DayOfWeek;

public interface Desk extends Lookup<Integer> {
    /** A caller that holds a Lookup sends the signature of the bridge method. */
    @Override
    DayOfWeek dayOf(Integer key);

    /** The group and version of the implementation that answers. */
    String who();

    /** Returns the call's attachment of that key, and sends it back as the attachment "seen". */
    String attachment(String key);

    String sleep(int millis);

    /** Called one-way. */
    void note(String text);

    /** Throws an error of the language's own. */
    String crash(String message);

    /** Returns that many characters. */
    String fill(int length);

    int measure(String text);
}
