package web;

import dubbots.peer.Peer;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.LocalDate;
import java.util.*;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.apache.dubbo.common.stream.StreamObserver;
import org.apache.dubbo.remoting.http12.HttpResponse;
import org.apache.dubbo.remoting.http12.HttpResult;
import org.apache.dubbo.rpc.RpcContext;
import org.apache.dubbo.rpc.TriRpcStatus;
import org.springframework.http.ResponseEntity;
import web.meter.*;

/** Serves the API as Dubbo 3.3 does. test/rest/web.ts does the same in TypeScript. */
public class WebPeer extends Peer {
    public int provide() throws IOException {
        export(Demo.class, new DemoImpl(), "tri");
        export(Routes.class, new RoutesImpl(), "tri");
        export(Shop.class, new ShopImpl(), "tri");
        export(Shelves.class, new ShelvesImpl(), "tri");
        export(Meter.class, new MeterImpl(), "tri");
        return export(Library.class, new LibraryPeer.Books(), "tri");
    }

    static User user(String name, int age) {
        User user = new User();
        user.setName(name);
        user.setAge(age);
        return user;
    }

    public static class DemoImpl implements Demo {
        public String hello(String name) { return "Hello " + name; }
        public String hello(User user, int count) { return "Hello " + user.getTitle() + ". " + user.getName() + ", " + count; }
        public long add(long a, long b) { return a + b; }
        public long add(long a, long b, long c) { return a + b + c; }
        public User user(User user) { return user; }
        public Values values(Values values) { return values; }
        public List<Integer> numbers(List<Integer> numbers) { return numbers; }
        public Map<String, String> map(Map<String, String> map) { return map; }
        public CompletableFuture<String> later(String name) { return CompletableFuture.supplyAsync(() -> hello(name)); }
        public void nothing() {}
        public String secret() { return "secret"; }

        public Values convert(Values.Color color, Date date, LocalDate day, Double ratio, boolean flag) {
            Values values = new Values();
            values.color = color;
            values.date = date;
            values.day = day;
            values.ratio = ratio;
            values.any = flag;
            return values;
        }

        public String fail(String kind) {
            if (kind.equals("bug")) throw new IllegalStateException("the password is 123");
            throw TriRpcStatus.fromCode(TriRpcStatus.Code.valueOf(kind.toUpperCase())).withDescription("no").asException();
        }

        public String respond(String how) {
            HttpResponse response = RpcContext.getServiceContext().getResponse(HttpResponse.class);
            if (how.equals("redirect")) {
                response.sendRedirect("/elsewhere");
                return null;
            }
            response.setStatus(202);
            response.setHeader("x-reply", how);
            return how;
        }

        public String attachment(String key) {
            RpcContext.getServerContext().setAttachment("x-reply", "seen");
            return RpcContext.getServerAttachment().getAttachment(key);
        }

        public void count(int to, StreamObserver<User> users) {
            for (int n = 1; n <= Math.abs(to); n++) users.onNext(WebPeer.user("n", n));
            if (to >= 0) users.onCompleted();
            else users.onError(TriRpcStatus.NOT_FOUND.withDescription("no").asException());
        }
    }

    public static class RoutesImpl implements Routes {
        static String join(Object... parts) { return Arrays.stream(parts).map(String::valueOf).collect(Collectors.joining(" ")); }
        static String list(List<?> items) { return items == null ? "" : items.stream().map(String::valueOf).collect(Collectors.joining(",")); }

        public String literal() { return "literal"; }
        public String variable(String id) { return join("variable", id); }
        public String regex(String name, int version) { return join("regex", name, version); }
        public String rest(String path) { return join("rest", path); }
        public String wildcard() { return "wildcard"; }
        public String matrix(String car, List<String> color) { return join("matrix", car, list(color)); }
        public String get() { return "get"; }
        public String put() { return "put"; }
        public String params() { return "params"; }
        public String headers() { return "headers"; }
        public String text(String text) { return join("text", text); }
        public String produces() { return "produces"; }
        public String query(String text, int page, Long after) { return join("query", text, page, after); }
        public String cookie(String session) { return join("cookie", session); }
        public String form(String name, List<Integer> n) { return join("form", name, list(n)); }
        public String part(byte[] file, String note) { return join("part", new String(file, StandardCharsets.UTF_8), note); }
        public byte[] bytes(byte[] body) { return body; }
        public String unmapped(String name) { return join("unmapped", name); }
    }

    public static class ShopImpl implements Shop {
        public User find(String name, int age) { return user(name, age); }
        public User create(User user) { return user; }
        public User search(User example) { return example; }
        public String whoami(String user, String theme) { return user + " " + theme; }
        public Map<String, String> all(Map<String, String> params) { return params; }
        public String open() { return "open"; }
        public ResponseEntity<User> entity(String name) { return ResponseEntity.status(203).header("x-reply", name).body(user(name, 1)); }
        public CompletableFuture<ResponseEntity<Void>> forget() { return CompletableFuture.completedFuture(ResponseEntity.noContent().build()); }
        public HttpResult<User> result() { return HttpResult.of(user("Ann", 1)); }
        public User composed(User user) { return user; }
        public User posted(User user) { return user; }
    }

    public static class ShelvesImpl implements Shelves {
        public Query find(Query query) { return query; }
    }

    public static class MeterImpl extends DubboMeterTriple.MeterImplBase {
        @Override
        public Reading echo(Reading reading) { return reading; }
    }
}
