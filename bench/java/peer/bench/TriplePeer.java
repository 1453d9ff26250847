package bench;

import bench.v1.DubboOrderServiceTriple.OrderServiceImplBase;
import bench.v1.Item;
import bench.v1.Order;
import bench.v1.OrderService;
import bench.v1.RepeatRequest;
import com.google.gson.JsonObject;
import com.google.protobuf.util.JsonFormat;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.dubbo.common.stream.StreamObserver;

public class TriplePeer extends LoadPeer {
    public int serve() throws IOException {
        return export(OrderService.class, new Orders(), "tri");
    }

    public void connect(int port, JsonObject json) throws IOException {
        Order.Builder builder = Order.newBuilder();
        JsonFormat.parser().merge(json.toString(), builder);
        Order order = builder.build();
        OrderService orders = ordersAt(port);
        use(() -> orders.echo(order), order);
    }

    public void connectStream(int port, JsonObject json) throws IOException {
        RepeatRequest.Builder builder = RepeatRequest.newBuilder();
        JsonFormat.parser().merge(json.toString(), builder);
        RepeatRequest request = builder.build();
        OrderService orders = ordersAt(port);
        use(
                () -> {
                    Tally tally = new Tally();
                    orders.repeat(request, tally);
                    return tally.result.get();
                },
                List.of(request.getTimes(), request.getItem()));
    }

    private OrderService ordersAt(int port) {
        return refer(OrderService.class, "tri://127.0.0.1:" + port);
    }

    private static final class Orders extends OrderServiceImplBase {
        @Override
        public Order echo(Order order) {
            return order;
        }

        @Override
        public void repeat(RepeatRequest request, StreamObserver<Item> items) {
            for (int i = 0; i < request.getTimes(); i++) items.onNext(request.getItem());
            items.onCompleted();
        }
    }

    /** Ends with the number of items and the last of them. */
    private static final class Tally implements StreamObserver<Item> {
        final CompletableFuture<List<Object>> result = new CompletableFuture<>();
        private int count;
        private Item last = Item.getDefaultInstance();

        @Override
        public void onNext(Item item) {
            count++;
            last = item;
        }

        @Override
        public void onError(Throwable error) {
            result.completeExceptionally(error);
        }

        @Override
        public void onCompleted() {
            result.complete(List.of(count, last));
        }
    }
}
