package triple;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.util.List;
import org.apache.dubbo.common.stream.StreamObserver;
import org.apache.dubbo.config.SslConfig;
import org.apache.dubbo.rpc.RpcContext;
import org.apache.dubbo.rpc.RpcException;
import org.apache.dubbo.rpc.StatusRpcException;
import org.apache.dubbo.rpc.TriRpcStatus;
import org.apache.dubbo.rpc.model.ApplicationModel;
import triple.stub.Answer;
import triple.stub.Ask;
import triple.stub.Nothing;
import triple.stub.Probe;

/** Provides Probe and Clock, and runs gRPC's interoperability cases against another provider of them. */
public class ProbePeer extends LibraryPeer {
    private static final List<Integer> ASK_SIZES = List.of(27182, 8, 1828, 45904);
    private static final List<Integer> ANSWER_SIZES = List.of(31415, 9, 2653, 58979);

    private final ProbeImpl implementation = new ProbeImpl();
    private Probe probe;

    /** Makes this peer serve and call over mutual TLS. Call it first. */
    public void useTls(String ca, String serverCert, String serverKey, String clientCert, String clientKey)
            throws IOException {
        // Dubbo 3.3.6 does not give Netty 4.2 the host name that it would verify, and so could call nobody.
        System.setProperty("io.netty.handler.ssl.defaultEndpointVerificationAlgorithm", "NONE");
        SslConfig ssl = new SslConfig();
        ssl.setServerTrustCertCollectionPath(ca);
        ssl.setServerKeyCertChainPath(serverCert);
        ssl.setServerPrivateKeyPath(serverKey);
        ssl.setClientTrustCertCollectionPath(ca);
        ssl.setClientKeyCertChainPath(clientCert);
        ssl.setClientPrivateKeyPath(clientKey);
        ApplicationModel.defaultModel().getApplicationConfigManager().setSsl(ssl);
        protocol("tri").setSslEnabled(true);
    }

    public int provideProbe() throws IOException {
        Clock clock = ticks -> {
            List.of(1, 2).forEach(ticks::onNext);
            ticks.onCompleted();
        };
        export(Clock.class, clock, "tri");
        return export(Probe.class, implementation, "tri");
    }

    public int cancellations() {
        return implementation.cancellations.get();
    }

    public void useProbe(String url) {
        probe = refer(Probe.class, reference -> {
            reference.setUrl(url);
            reference.setRetries(0);
        });
    }

    public void checkClock(String url) throws Exception {
        Collector<Integer> ticks = new Collector<>();
        refer(Clock.class, url).ticks(ticks);
        assertEquals(List.of(1, 2), ticks.rest());
    }

    public void emptyUnary() {
        assertEquals(Nothing.getDefaultInstance(), probe.empty(Nothing.getDefaultInstance()));
    }

    public int receivedBytes() {
        return probe.unary(ask(0).build()).getReceivedBytes();
    }

    public void largeUnary() {
        Answer answer = probe.unary(ask(271828).addAnswerSizes(314159).build());
        assertEquals(271828, answer.getReceivedBytes());
        assertEquals(314159, answer.getPayload().size());
    }

    public void clientStreaming() throws Exception {
        Collector<Answer> answers = new Collector<>();
        StreamObserver<Ask> asks = probe.upload(answers);
        ASK_SIZES.forEach(size -> asks.onNext(ask(size).build()));
        asks.onCompleted();
        assertEquals(List.of(74922), answers.rest().stream().map(Answer::getReceivedBytes).toList());
    }

    public void serverStreaming() throws Exception {
        Collector<Answer> answers = new Collector<>();
        probe.download(ask(0).addAllAnswerSizes(ANSWER_SIZES).build(), answers);
        assertEquals(ANSWER_SIZES, answers.rest().stream().map(answer -> answer.getPayload().size()).toList());
    }

    public void pingPong() throws Exception {
        Collector<Answer> answers = new Collector<>();
        StreamObserver<Ask> asks = probe.chat(answers);
        for (int turn = 0; turn < ASK_SIZES.size(); turn++) {
            asks.onNext(ask(ASK_SIZES.get(turn)).addAnswerSizes(ANSWER_SIZES.get(turn)).build());
            assertEquals(ANSWER_SIZES.get(turn), answers.next().getPayload().size());
        }
        asks.onCompleted();
        assertEquals(List.of(), answers.rest());
    }

    /** Java opens no stream before its first request, so here it is the answers that are empty. */
    public void emptyStream() throws Exception {
        Collector<Answer> answers = new Collector<>();
        probe.download(ask(0).build(), answers);
        assertEquals(List.of(), answers.rest());
    }

    public void cancelAfterFirstResponse() throws Exception {
        Collector<Answer> answers = new Collector<>();
        probe.chat(answers).onNext(ask(8).addAnswerSizes(9).build());
        assertEquals(9, answers.next().getPayload().size());
        answers.cancel(new IllegalStateException("enough"));
    }

    public void timeoutOnSleepingServer() {
        RpcContext.getClientAttachment().setObjectAttachment("timeout", 500);
        RpcException failure = assertThrows(RpcException.class, () -> probe.unary(ask(0).setHang(true).build()));
        // Java's own timer and the provider's status race.
        assertTrue(failure.isTimeout() || statusOf(failure).code == TriRpcStatus.Code.DEADLINE_EXCEEDED);
    }

    public void customMetadata() {
        byte[] bytes = {(byte) 0xab, (byte) 0xab, (byte) 0xab, 0};
        RpcContext.getClientAttachment().setObjectAttachment("echoText", "test_value");
        RpcContext.getClientAttachment().setObjectAttachment("echoBytes", bytes);
        probe.unary(ask(0).build());
        assertEquals("test_value", RpcContext.getClientResponseContext().getObjectAttachment("echoText"));
        assertArrayEquals(bytes, (byte[]) RpcContext.getClientResponseContext().getObjectAttachment("echoBytes"));
    }

    public void statusCodeAndMessage(String message) throws Exception {
        Ask ask = ask(0).setStatus(5).setStatusMessage(message).build();
        Collector<Answer> answers = new Collector<>();
        probe.chat(answers).onNext(ask);
        for (Throwable failure : List.of(assertThrows(RpcException.class, () -> probe.unary(ask)), answers.failure())) {
            assertEquals(TriRpcStatus.Code.NOT_FOUND, statusOf(failure).code);
            assertEquals(message, statusOf(failure).description);
        }
    }

    /** For a provider that lacks the method or the service. */
    public void unimplemented(String cause) {
        RpcException failure = assertThrows(RpcException.class, () -> probe.empty(Nothing.getDefaultInstance()));
        assertEquals(TriRpcStatus.Code.UNIMPLEMENTED, statusOf(failure).code);
        assertTrue(statusOf(failure).description.contains(cause), statusOf(failure).description);
    }

    private static Ask.Builder ask(int payloadBytes) {
        return Ask.newBuilder().setPayload(ByteString.copyFrom(new byte[payloadBytes]));
    }

    private static TriRpcStatus statusOf(Throwable failure) {
        Throwable cause = failure;
        while (!(cause instanceof StatusRpcException) && cause.getCause() != null) cause = cause.getCause();
        return assertInstanceOf(StatusRpcException.class, cause).getStatus();
    }
}
