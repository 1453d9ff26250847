package protocol;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dubbots.peer.Loopback;
import dubbots.peer.Peer;
import java.io.IOException;
import java.time.DayOfWeek;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.apache.dubbo.common.Version;
import org.apache.dubbo.config.MethodConfig;
import org.apache.dubbo.config.ProtocolConfig;
import org.apache.dubbo.rpc.RpcContext;
import org.apache.dubbo.rpc.RpcException;

public class DeskPeer extends Peer {
    private final List<String> notes = new CopyOnWriteArrayList<>();
    private final Map<String, Desk> desks = new ConcurrentHashMap<>();

    public int provide() throws IOException {
        export(Desk.class, new DeskImpl("retail 2.0.0", notes), "dubbo", service -> {
            service.setGroup("retail");
            service.setVersion("2.0.0");
        });
        return export(Desk.class, new DeskImpl("plain", notes), "dubbo");
    }

    /** On a server of its own, which hangs up on a consumer that has been idle for three heartbeats. */
    public int provideWithHeartbeat(int heartbeat) throws IOException {
        ProtocolConfig protocol = new ProtocolConfig("dubbo", Loopback.freePort());
        protocol.setId("impatient");
        protocol.setHeartbeat(heartbeat);
        return export(Desk.class, new DeskImpl("impatient", notes), "dubbo", service -> {
            service.setProtocol(protocol);
            service.setGroup("impatient");
        });
    }

    public List<String> notes() {
        return notes;
    }

    public String who(String url) {
        return desk(url).who();
    }

    public String whoOf(String url, String group, String version) {
        return refer(Desk.class, reference -> {
                    reference.setUrl(url);
                    reference.setGroup(group);
                    reference.setVersion(version);
                })
                .who();
    }

    public void checkAttachments(String url) {
        Desk desk = desk(url);
        RpcContext.getContext().setAttachment("TraceId", "追踪");
        assertEquals("追踪", desk.attachment("TraceId"), "the provider's view");
        // Dubbo 2.7.23 reads a reply's attachments, but does not hand them to the caller.
        if (Version.getVersion().startsWith("2.7")) return;
        assertEquals("追踪", RpcContext.getServerContext().getAttachment("seen"), "the reply's attachment");
    }

    public void checkBaseInterface(String url) {
        Lookup<Integer> lookup = desk(url);
        assertEquals(DayOfWeek.TUESDAY, lookup.dayOf(2));
    }

    public void checkManyAtOnce(String url) {
        Desk desk = desk(url);
        IntStream.range(0, 400).parallel().forEach(n -> assertEquals(n * 100, desk.measure("é".repeat(n * 100))));
    }

    public void note(String url, String text) {
        MethodConfig note = new MethodConfig();
        note.setName("note");
        note.setReturn(false);
        refer(Desk.class, reference -> {
                    reference.setUrl(url);
                    reference.setMethods(List.of(note));
                })
                .note(text);
    }

    /** Returns the class and the message of what the call throws. */
    public String crash(String url, String message) {
        Exception thrown = assertThrows(Exception.class, () -> desk(url).crash(message));
        return thrown.getClass().getName() + ": " + thrown.getMessage();
    }

    public void checkTimeout(String url) {
        Desk desk = refer(Desk.class, reference -> {
            reference.setUrl(url);
            reference.setTimeout(300);
            reference.setRetries(0);
        });
        assertTrue(assertThrows(RpcException.class, () -> desk.sleep(60_000)).isTimeout());
    }

    public String sleepPastServiceTimeout(String url) {
        MethodConfig sleep = new MethodConfig();
        sleep.setName("sleep");
        sleep.setTimeout(20_000);
        return refer(Desk.class, reference -> {
                    reference.setUrl(url);
                    reference.setTimeout(50);
                    reference.setMethods(List.of(sleep));
                })
                .sleep(150);
    }

    public int fill(String url, int length) {
        return desk(url).fill(length).length();
    }

    private Desk desk(String url) {
        return desks.computeIfAbsent(url, key -> refer(Desk.class, key));
    }
}
