package triple;

import com.google.protobuf.ByteString;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.dubbo.common.stream.StreamObserver;
import org.apache.dubbo.rpc.RpcContext;
import org.apache.dubbo.rpc.TriRpcStatus;
import triple.stub.Answer;
import triple.stub.Ask;
import triple.stub.DubboProbeTriple;
import triple.stub.Nothing;

public class ProbeImpl extends DubboProbeTriple.ProbeImplBase {
    /** The streams that their callers have cancelled. */
    final AtomicInteger cancellations = new AtomicInteger();

    @Override
    public Nothing empty(Nothing nothing) {
        return nothing;
    }

    @Override
    public Answer unary(Ask ask) {
        RpcContext.getServerAttachment().getObjectAttachments().forEach((key, value) -> {
            if (key.toLowerCase().startsWith("echo")) RpcContext.getServerContext().setObjectAttachment(key, value);
        });
        if (ask.getStatus() != 0) throw statusOf(ask);
        if (ask.getHang()) new CompletableFuture<Void>().join();
        return answer(ask.getAnswerSizesCount() == 0 ? 0 : ask.getAnswerSizes(0), ask.getPayload().size());
    }

    @Override
    public void download(Ask ask, StreamObserver<Answer> answers) {
        RpcContext.getCancellationContext().addListener(context -> cancellations.incrementAndGet());
        if (obey(ask, answers) && !ask.getHang()) answers.onCompleted();
    }

    @Override
    public StreamObserver<Ask> upload(StreamObserver<Answer> answers) {
        return new Asks() {
            private int receivedBytes;

            @Override
            public void onNext(Ask ask) {
                receivedBytes += ask.getPayload().size();
            }

            @Override
            public void onCompleted() {
                answers.onNext(answer(0, receivedBytes));
                answers.onCompleted();
            }
        };
    }

    @Override
    public StreamObserver<Ask> chat(StreamObserver<Answer> answers) {
        return new Asks() {
            private boolean open = true;

            @Override
            public void onNext(Ask ask) {
                open = open && obey(ask, answers);
            }

            @Override
            public void onCompleted() {
                if (open) answers.onCompleted();
            }
        };
    }

    /** Returns whether the stream is still open. */
    private static boolean obey(Ask ask, StreamObserver<Answer> answers) {
        for (int size : ask.getAnswerSizesList()) answers.onNext(answer(size, ask.getPayload().size()));
        if (ask.getStatus() != 0) answers.onError(statusOf(ask));
        return ask.getStatus() == 0;
    }

    private static Answer answer(int size, int receivedBytes) {
        return Answer.newBuilder().setPayload(ByteString.copyFrom(new byte[size])).setReceivedBytes(receivedBytes).build();
    }

    private static RuntimeException statusOf(Ask ask) {
        return TriRpcStatus.fromCode(ask.getStatus()).withDescription(ask.getStatusMessage()).asException();
    }

    private abstract class Asks implements StreamObserver<Ask> {
        @Override
        public void onError(Throwable failure) {
            cancellations.incrementAndGet();
        }
    }
}
