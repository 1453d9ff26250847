package triple;

import java.util.concurrent.CompletableFuture;
import org.apache.dubbo.common.stream.StreamObserver;

/** A plain Java interface, which Triple carries in wrapper mode. */
public interface Library {
    String join(String text, int number, long big);

    String describe();

    String describe(int number);

    String describe(String text);

    String describe(String[] texts);

    void touch();

    Book echo(Book book);

    CompletableFuture<String> later(String text);

    Book buy(long id) throws SoldOutException;

    void crash(String message);

    /** Sends back the attachments "Echo-Text" and "echo-bytes", and returns the caller's application. */
    String whoCalls();

    /** Sends books numbered from 0; a negative count sends one and then fails. */
    void list(int count, StreamObserver<Book> books);

    StreamObserver<String> shout(StreamObserver<String> shouts);
}
