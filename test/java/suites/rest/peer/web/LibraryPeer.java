package web;

import static org.junit.jupiter.api.Assertions.*;

import dubbots.peer.Peer;
import java.io.IOException;
import java.util.*;
import org.apache.dubbo.config.RegistryConfig;
import org.apache.dubbo.rpc.RpcContext;

/** Both ends of Dubbo's own rest:// protocol, which 2.7 and 3.2 have. */
public class LibraryPeer extends Peer {
    public static class Books implements Library {
        public Book find(long id) {
            return rename(id, "Book " + id);
        }

        public Book add(Book book) {
            return book;
        }

        public List<String> search(String text, int limit, String language) {
            return Arrays.asList(text, String.valueOf(limit), language);
        }

        public Book rename(long id, String title) {
            Book book = new Book();
            book.id = id;
            book.title = title;
            return book;
        }

        public String attachment(String key) {
            return RpcContext.getContext().getAttachment(key);
        }

        public String note(String text) {
            return "noted " + text;
        }

        public void burn(long id) {
            if (id < 0) throw new IllegalStateException("no such book");
        }
    }

    public int provide(String registry) throws IOException {
        // The name that the harness maps to 127.0.0.1. Given the address itself, Dubbo binds to every interface.
        System.setProperty("REST_DUBBO_IP_TO_BIND", "loopback.test");
        // 127.0.0.1 as one number: Dubbo refuses to register the usual spelling, and Node.js does not know the name.
        System.setProperty("REST_DUBBO_IP_TO_REGISTRY", "2130706433");
        protocol("rest").setServer("netty");
        protocol("rest").setContextpath("v1");
        return export(Library.class, new Books(), "rest", service -> service.setRegistry(new RegistryConfig(registry)));
    }

    public void check(String registry) {
        Library library = refer(Library.class, reference -> reference.setRegistry(new RegistryConfig(registry)));
        assertEquals("noted plain text", library.note("plain text"));
        assertEquals("Book 9007199254740993", library.find(9007199254740993L).title);
        Book book = new Books().rename(Long.MAX_VALUE, "红楼梦");
        book.tags = List.of("a", "b");
        Book added = library.add(book);
        assertEquals(List.of(book.id, book.title, book.tags), List.of(added.id, added.title, added.tags));
        assertEquals(List.of("tea", "3", "en"), library.search("tea", 3, "en"));
        RpcContext.getContext().setAttachment("trace", "t-1");
        assertEquals("t-1", library.attachment("trace"));
        library.burn(1);
        assertThrows(RuntimeException.class, () -> library.burn(-1));
    }
}
