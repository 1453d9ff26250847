package compiled;

import jakarta.validation.constraints.Min;
import jakarta.validation.constraints.NotNull;
import jakarta.validation.constraints.Size;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

public interface Library extends Store<Book, Long> {
    int LIMIT = 2 * 50;
    long BIG = 1L << 62;
    float RATE = 0.1f;
    double TINY = 4.9e-324;
    char MARK = '书';
    boolean OPEN = true;
    String MOTTO = "nul \0, 图书馆, \uD83D\uDCDA";
    Object NOT_CONSTANT = new Object();

    Page<Book> search(@NotNull @Size(max = LIMIT) String text, @Min(1) int page);

    Page<Book> search(Book.Genre genre, long[][] shelves, String... 标签);

    <T extends Book & Comparable<T>> Map<String, List<? extends T>> sort(List<@NotNull T> books, List<? super T> sink);

    CompletableFuture<Loan> lend(Loan loan) throws Overdue, IOException;

    <E extends Exception> void raise(Class<E> kind) throws E, Overdue;

    @Deprecated(since = "2")
    void close();

    default String describe(long id, double weight, String prefix) {
        Runnable lambda = () -> {};
        Object anonymous = new Object() {};
        class Local extends Book {}
        return prefix + lambda + anonymous + new Local() + secret();
    }

    private String secret() {
        return "";
    }

    static Library none() {
        return null;
    }
}
