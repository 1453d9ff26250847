package dubbots.peer;

import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.Message;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.apache.dubbo.common.URL;
import org.apache.dubbo.common.stream.StreamObserver;
import org.apache.dubbo.rpc.Invoker;
import org.apache.dubbo.rpc.PathResolver;
import org.apache.dubbo.rpc.RpcException;
import org.apache.dubbo.rpc.TriRpcStatus;
import org.apache.dubbo.rpc.model.MethodDescriptor.RpcType;
import org.apache.dubbo.rpc.model.Pack;
import org.apache.dubbo.rpc.model.StubMethodDescriptor;
import org.apache.dubbo.rpc.model.StubServiceDescriptor;
import org.apache.dubbo.rpc.protocol.tri.service.SchemaDescriptorRegistry;
import org.apache.dubbo.rpc.stub.StubInvoker;
import org.apache.dubbo.rpc.stub.StubMethodHandler;
import org.apache.dubbo.rpc.stub.StubSuppliers;

/** Makes one protobuf service known to Dubbo's native stub machinery. The harness writes the code that uses it. */
public final class TripleStub<T> {
    public final StubServiceDescriptor descriptor;
    private final Class<T> type;
    private final List<String> names;

    public TripleStub(Class<T> type, String protoName, FileDescriptor file, Function<Invoker<?>, Object> client) {
        this.type = type;
        descriptor = new StubServiceDescriptor(protoName, type);
        names = List.of(protoName, type.getName());
        SchemaDescriptorRegistry.addSchemaDescriptor(protoName, file);
        for (String name : names) {
            StubSuppliers.addSupplier(name, client);
            StubSuppliers.addDescriptor(name, descriptor);
        }
    }

    public StubMethodDescriptor addMethod(String name, RpcType kind, Message request, Message response) {
        StubMethodDescriptor method = describe(name, kind, request, response, response.getClass());
        descriptor.addMethod(method);
        return method;
    }

    /** A unary method as a client calls it for a future. */
    public static StubMethodDescriptor asFuture(String name, Message request, Message response) {
        return describe(name, RpcType.UNARY, request, response, CompletableFuture.class);
    }

    public Invoker<T> invoker(T service, URL url, Map<String, StubMethodHandler<?, ?>> handlers) {
        PathResolver paths = url.getOrDefaultFrameworkModel()
                .getExtensionLoader(PathResolver.class)
                .getDefaultExtension();
        for (String name : names) handlers.keySet().forEach(method -> paths.addNativeStub("/" + name + "/" + method));
        return new StubInvoker<>(service, url, type, handlers);
    }

    public RpcException unimplemented(String method) {
        return TriRpcStatus.UNIMPLEMENTED
                .withDescription("/" + descriptor.getInterfaceName() + "/" + method + " is unimplemented")
                .asException();
    }

    public static <R> void reply(CompletableFuture<R> future, StreamObserver<R> responses) {
        future.whenComplete((response, error) -> {
            if (error != null) {
                responses.onError(error);
                return;
            }
            responses.onNext(response);
            responses.onCompleted();
        });
    }

    private static StubMethodDescriptor describe(
            String name, RpcType kind, Message request, Message response, Class<?> returned) {
        Pack pack = message -> ((Message) message).toByteArray();
        return new StubMethodDescriptor(
                name,
                request.getClass(),
                returned,
                kind,
                pack,
                pack,
                request.getParserForType()::parseFrom,
                response.getParserForType()::parseFrom);
    }
}
