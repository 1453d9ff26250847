package triple;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.apache.dubbo.rpc.protocol.tri.CancelableStreamObserver;

/** Lets a test wait for a stream's messages and for its end. */
public class Collector<T> extends CancelableStreamObserver<T> {
    private static final int PATIENCE_SECONDS = 30;

    private final BlockingQueue<T> messages = new LinkedBlockingQueue<>();
    private final CompletableFuture<Throwable> end = new CompletableFuture<>();

    @Override
    public void onNext(T message) {
        messages.add(message);
    }

    @Override
    public void onError(Throwable failure) {
        end.complete(failure);
    }

    @Override
    public void onCompleted() {
        end.complete(null);
    }

    public T next() throws InterruptedException {
        return messages.poll(PATIENCE_SECONDS, TimeUnit.SECONDS);
    }

    /** Null if the stream ended well. */
    public Throwable failure() throws Exception {
        return end.get(PATIENCE_SECONDS, TimeUnit.SECONDS);
    }

    public List<T> rest() throws Exception {
        if (failure() != null) throw new AssertionError("the stream failed", failure());
        return new ArrayList<>(messages);
    }
}
