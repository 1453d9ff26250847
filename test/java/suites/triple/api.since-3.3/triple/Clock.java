package triple;

import org.apache.dubbo.common.stream.StreamObserver;

/** Dubbo 3.3 allows a stream of responses with no request. */
public interface Clock {
    void ticks(StreamObserver<Integer> ticks);
}
