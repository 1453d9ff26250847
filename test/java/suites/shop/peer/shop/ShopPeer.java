package shop;

import com.acme.shop.Item;
import com.acme.shop.NotFoundException;
import com.acme.shop.Order;
import com.acme.shop.OrderService;
import com.acme.shop.User;
import com.acme.shop.UserService;
import dubbots.peer.Peer;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.List;

/** The Java side of the examples. */
public class ShopPeer extends Peer {
    public int provideUsers() throws IOException {
        UserService users = id -> {
            if (id != 1) throw new NotFoundException("Java knows no such user", id);
            return new User(id, "Duke");
        };
        return export(UserService.class, users, "dubbo");
    }

    /** Returns the order's status and its buyer's name, or the id that was not found. */
    public String place(String url, long buyerId) {
        Order order = new Order();
        order.setBuyerId(buyerId);
        order.setItems(List.of(new Item(42, 1, new BigDecimal("9.90"))));
        try {
            Order placed = refer(OrderService.class, url).place(order);
            return placed.getStatus() + " by " + placed.getBuyer().name();
        } catch (NotFoundException missing) {
            return "no user " + missing.getId();
        }
    }
}
