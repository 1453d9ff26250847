package triple;

import java.util.concurrent.CompletableFuture;
import org.apache.dubbo.common.stream.StreamObserver;
import org.apache.dubbo.rpc.RpcContext;

public class LibraryImpl implements Library {
    @Override
    public String join(String text, int number, long big) {
        return text + "/" + number + "/" + big;
    }

    @Override
    public String describe() {
        return "nothing";
    }

    @Override
    public String describe(int number) {
        return "int " + number;
    }

    @Override
    public String describe(String text) {
        return "string " + text;
    }

    @Override
    public String describe(String[] texts) {
        return "strings " + String.join(",", texts);
    }

    @Override
    public void touch() {}

    @Override
    public Book echo(Book book) {
        return book;
    }

    @Override
    public CompletableFuture<String> later(String text) {
        return CompletableFuture.supplyAsync(() -> text + " later");
    }

    @Override
    public Book buy(long id) throws SoldOutException {
        SoldOutException soldOut = new SoldOutException("售罄: " + id);
        soldOut.bookId = id;
        throw soldOut;
    }

    @Override
    public void crash(String message) {
        throw new IllegalStateException(message);
    }

    @Override
    public String whoCalls() {
        for (String key : new String[] {"Echo-Text", "echo-bytes"}) {
            RpcContext.getServerContext().setObjectAttachment(key, RpcContext.getServerAttachment().getObjectAttachment(key));
        }
        return RpcContext.getServiceContext().getRemoteApplicationName();
    }

    @Override
    public void list(int count, StreamObserver<Book> books) {
        for (int id = 0; id < Math.abs(count); id++) {
            Book book = new Book();
            book.id = id;
            books.onNext(book);
        }
        if (count < 0) books.onError(new IllegalStateException("the shelf fell"));
        else books.onCompleted();
    }

    @Override
    public StreamObserver<String> shout(StreamObserver<String> shouts) {
        return new StreamObserver<>() {
            @Override
            public void onNext(String text) {
                shouts.onNext(text.toUpperCase());
            }

            @Override
            public void onError(Throwable failure) {}

            @Override
            public void onCompleted() {
                shouts.onCompleted();
            }
        };
    }
}
