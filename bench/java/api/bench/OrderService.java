package bench;

public interface OrderService {
    Order echo(Order order);
}
