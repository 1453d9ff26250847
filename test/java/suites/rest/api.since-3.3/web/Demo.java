package web;

import static org.apache.dubbo.remoting.http12.HttpMethods.*;

import java.time.LocalDate;
import java.util.*;
import java.util.concurrent.CompletableFuture;
import org.apache.dubbo.common.stream.StreamObserver;
import org.apache.dubbo.remoting.http12.rest.*;

public interface Demo {
    String hello(String name);

    @Mapping(path = "/hi", method = POST)
    String hello(User user, @Param(value = "c", type = ParamType.Header) int count);

    long add(long a, long b);

    long add(long a, long b, long c);

    User user(User user);

    Values values(Values values);

    List<Integer> numbers(List<Integer> numbers);

    Map<String, String> map(Map<String, String> map);

    Values convert(Values.Color color, Date date, LocalDate day, Double ratio, boolean flag);

    CompletableFuture<String> later(String name);

    void nothing();

    String fail(String kind);

    String respond(String how);

    String attachment(String key);

    void count(int to, StreamObserver<User> users);

    @Mapping(enabled = false)
    String secret();
}
