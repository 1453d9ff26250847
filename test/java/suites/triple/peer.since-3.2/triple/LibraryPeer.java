package triple;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dubbots.peer.Peer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.dubbo.common.stream.StreamObserver;
import org.apache.dubbo.rpc.RpcContext;
import org.apache.dubbo.rpc.RpcException;

/** Provides Library, and checks another provider of it against what LibraryImpl does. */
public class LibraryPeer extends Peer {
    private static final long BIG = (1L << 53) + 1;

    private Library library;

    public int provideLibrary() throws IOException {
        return export(Library.class, new LibraryImpl(), "tri", service -> {
            service.setGroup("town");
            service.setVersion("2.0.0");
        });
    }

    public void useLibrary(String url) {
        library = referLibrary(url, "2.0.0");
    }

    public void checkArguments() throws Exception {
        assertEquals("世界/-7/" + BIG, library.join("世界", -7, BIG));
        assertEquals("soon later", library.later("soon").get());
        Book book = new Book();
        book.id = BIG;
        book.title = "红楼梦";
        book.tags = new ArrayList<>(List.of("a", "b"));
        Book copy = library.echo(book);
        assertEquals(List.of(book.id, book.title, book.tags), List.of(copy.id, copy.title, copy.tags));
    }

    public void checkOverloads() {
        assertEquals("nothing", library.describe());
        assertEquals("int 1", library.describe(1));
        assertEquals("string a", library.describe("a"));
        assertEquals("string null", library.describe((String) null));
        assertEquals("strings a,b", library.describe(new String[] {"a", "b"}));
    }

    public void checkVoidAndNull() {
        library.touch();
        assertNull(library.echo(null));
    }

    public void checkExceptions() {
        SoldOutException soldOut = assertThrows(SoldOutException.class, () -> library.buy(BIG));
        assertEquals("售罄: " + BIG, soldOut.getMessage());
        assertEquals(BIG, soldOut.bookId);
        RuntimeException crash = assertThrows(RuntimeException.class, () -> library.crash("boom"));
        assertEquals(RuntimeException.class, crash.getClass());
        assertTrue(crash.getMessage().contains("boom"), crash.getMessage());
    }

    public void checkAttachments() {
        byte[] bytes = {0, -1, 10};
        RpcContext.getClientAttachment().setObjectAttachment("Echo-Text", "a+b %41 é");
        RpcContext.getClientAttachment().setObjectAttachment("echo-bytes", bytes);
        assertEquals(application.getName(), library.whoCalls());
        assertEquals("a+b %41 é", RpcContext.getClientResponseContext().getObjectAttachment("Echo-Text"));
        assertArrayEquals(bytes, (byte[]) RpcContext.getClientResponseContext().getObjectAttachment("echo-bytes"));
    }

    public void checkStreams() throws Exception {
        Collector<Book> books = new Collector<>();
        library.list(3, books);
        assertEquals(List.of(0L, 1L, 2L), books.rest().stream().map(book -> book.id).toList());

        Collector<Book> failing = new Collector<>();
        library.list(-1, failing);
        assertEquals(0, failing.next().id);
        assertTrue(failing.failure().getMessage().contains("the shelf fell"));

        Collector<String> shouts = new Collector<>();
        StreamObserver<String> texts = library.shout(shouts);
        for (String text : List.of("a", "b")) {
            texts.onNext(text);
            assertEquals(text.toUpperCase(), shouts.next());
        }
        texts.onCompleted();
        assertEquals(List.of(), shouts.rest());
    }

    /** The message of the failure of a call for a version that is not provided. */
    public String callVersion(String url, String version) {
        Library other = referLibrary(url, version);
        return assertThrows(RpcException.class, other::touch).getMessage();
    }

    private Library referLibrary(String url, String version) {
        return refer(Library.class, reference -> {
            reference.setUrl(url);
            reference.setGroup("town");
            reference.setVersion(version);
        });
    }
}
