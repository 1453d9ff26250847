package protocol;

import java.time.DayOfWeek;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.apache.dubbo.rpc.RpcContext;

class DeskImpl implements Desk {
    private final String name;
    private final List<String> notes;

    DeskImpl(String name, List<String> notes) {
        this.name = name;
        this.notes = notes;
    }

    public DayOfWeek dayOf(Integer key) {
        return DayOfWeek.of(key);
    }

    public String who() {
        return name;
    }

    public String attachment(String key) {
        String value = RpcContext.getContext().getAttachment(key);
        RpcContext.getServerContext().setAttachment("seen", value);
        return value;
    }

    public String sleep(int millis) {
        LockSupport.parkNanos(millis * 1_000_000L);
        return "awake";
    }

    public void note(String text) {
        notes.add(text);
    }

    public String crash(String message) {
        notes.add(message);
        throw new IllegalStateException(message);
    }

    public String fill(int length) {
        return "x".repeat(length);
    }

    public int measure(String text) {
        return text.length();
    }
}
