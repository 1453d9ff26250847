package bench;

import java.io.IOException;

public class DubboPeer extends LoadPeer {
    public int serve() throws IOException {
        return export(OrderService.class, order -> order, "dubbo");
    }

    public void connect(int port, Order order) {
        OrderService orders = refer(OrderService.class, "dubbo://127.0.0.1:" + port);
        use(() -> orders.echo(order), order);
    }
}
