package governance;

import java.math.BigDecimal;
import java.time.*;
import java.util.*;
import org.apache.dubbo.common.URL;
import org.apache.dubbo.rpc.Invoker;
import org.apache.dubbo.rpc.RpcInvocation;
import org.apache.dubbo.rpc.cluster.loadbalance.ConsistentHashLoadBalance;

/** Asks Dubbo's own balancer where keys of many types go. */
final class Keys {
    record Point(int x, double y) {}

    @lombok.ToString
    static class Account {
        long id;
        String name = "Ann";
    }

    /** For each key, its text and the address that it picks. */
    static List<List<String>> pick(List<String> addresses, String query, String type, List<String> keys) {
        List<Invoker<Desk>> invokers = addresses.stream().map(address -> Offline.invoker(address, query)).toList();
        ConsistentHashLoadBalance balancer = new ConsistentHashLoadBalance();
        List<List<String>> picks = new ArrayList<>();
        for (String text : keys) {
            Object key = text == null ? null : parse(type, text);
            RpcInvocation invocation = new RpcInvocation();
            invocation.setMethodName("find");
            invocation.setArguments(new Object[] {key, 7});
            URL picked = balancer.select(invokers, invokers.get(0).getUrl(), invocation).getUrl();
            picks.add(List.of(String.valueOf(key), picked.getAddress()));
        }
        return picks;
    }

    private static Object parse(String type, String text) {
        return switch (type) {
            case "long" -> Long.valueOf(text);
            case "int" -> Integer.valueOf(text);
            case "double" -> Double.valueOf(text);
            case "float" -> Float.valueOf(text);
            case "boolean" -> Boolean.valueOf(text);
            case "java.math.BigDecimal" -> new BigDecimal(text);
            case "java.util.UUID" -> UUID.fromString(text);
            case "java.time.Instant" -> Instant.parse(text);
            case "java.time.LocalDateTime" -> LocalDateTime.parse(text);
            case "java.time.ZonedDateTime" -> ZonedDateTime.parse(text);
            case "Day" -> DayOfWeek.valueOf(text);
            case "java.util.List<Double>" -> List.of(Double.valueOf(text), 2.0);
            case "java.util.Map<String, Long>" -> Map.of("id", Long.valueOf(text));
            case "governance.Keys$Point" -> new Point(Integer.parseInt(text), 1);
            case "governance.Keys$Account" -> {
                Account account = new Account();
                account.id = Long.parseLong(text);
                yield account;
            }
            default -> text;
        };
    }
}
