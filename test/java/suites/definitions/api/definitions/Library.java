package definitions;

import java.io.Serializable;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

public interface Library {
    Book echo(Book book);

    List<Book> find(long shelf);

    List<Book> find(String[] words, Genre genre);

    Result<Book> first();

    CompletableFuture<String> later();

    enum Genre {
        NOVEL,
        POETRY
    }

    class Entity implements Serializable {
        public long id;
    }

    class Book extends Entity {
        public String title;
        public Genre genre;
        public BigDecimal price;
        public byte[] cover;
        public Book sequel;
        public Map<String, List<Author>> authors;
        public transient String cache;
    }

    class Author implements Serializable {
        public String name;
    }

    class Result<T> implements Serializable {
        public T data;
    }
}
