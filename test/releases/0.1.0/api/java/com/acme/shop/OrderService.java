package com.acme.shop;

import com.acme.common.*;
import jakarta.validation.constraints.*;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.dubbo.common.stream.StreamObserver;

/** Takes orders. */
public interface OrderService extends Crud<Order, Long> {
    String VERSION = "1." + 2;

    @Override Order get(Long id);

    Order place(@NotNull Order order);

    Order find(long id) throws ShopException;

    Page<Order> find(String buyer, Order.Status... statuses);

    CompletableFuture<Void> cancel(long id);

    <T extends Order.Item> T wrap(T item);

    Values echo(Values values);

    void watch(int times, StreamObserver<Order.Status> statuses);

    StreamObserver<String> chat(StreamObserver<Integer> lengths);

    String then(String function);

    default List<String> regions() { return null; }
}
