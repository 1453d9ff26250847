package definitions;

import dubbots.peer.Peer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.dubbo.config.MetadataReportConfig;
import org.apache.dubbo.config.RegistryConfig;

public class LibraryPeer extends Peer {
    public int provide(String registry) throws IOException {
        return export(Library.class, new Shelves(), "dubbo", service -> {
            service.setRegistry(new RegistryConfig(registry));
            service.setMetadataReportConfig(new MetadataReportConfig(registry));
            service.setVersion("1.0.0");
        });
    }

    public static class Shelves implements Library {
        public Book echo(Book book) {
            return book;
        }

        public List<Book> find(long shelf) {
            return find(new String[] {"shelf", Long.toString(shelf)}, Genre.NOVEL);
        }

        public List<Book> find(String[] words, Genre genre) {
            Book book = new Book();
            book.title = String.join(" ", words);
            book.genre = genre;
            return new ArrayList<>(List.of(book));
        }

        public Result<Book> first() {
            Result<Book> result = new Result<>();
            result.data = find(1).get(0);
            return result;
        }

        public CompletableFuture<String> later() {
            return CompletableFuture.completedFuture("later");
        }
    }
}
