package untidy;

import dubbots.peer.Peer;
import java.io.IOException;
import java.util.*;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.dubbo.rpc.RpcContext;
import org.apache.dubbo.rpc.service.GenericService;

@SuppressWarnings("unchecked")
public class UntidyPeer extends Peer {
    private Store remote;

    private static <T> T sample(String name) {
        return (T) Samples.ALL.get(name).get();
    }

    public int provide() throws IOException {
        return export(Store.class, new JavaStore(), "dubbo");
    }

    /** Whether a Java consumer gets the sample from {@code url} as it was. */
    public boolean receives(String url, String name) {
        if (remote == null) remote = refer(Store.class, url + "?scope=remote");
        try {
            return sample(name).equals(remote.any(name));
        } catch (RuntimeException unusable) {
            return false;
        }
    }

    /** Calls with values that the declarations rule out. */
    public String take(String url) {
        Store store = refer(Store.class, url);
        RpcContext.getContext().setObjectAttachment("user", Samples.map("id", 7L));
        return store.take(sample("json"), sample("ImmutableMap"));
    }

    public Object convert(String url) {
        GenericService generic = refer(GenericService.class, reference -> {
            reference.setInterface(Store.class.getName());
            reference.setGeneric("true");
            reference.setUrl(url);
        });
        Object item = Samples.map("id", "7", "count", new AtomicInteger(3), "price", "1.5", "active", 2, "total", 4,
                "status", "OPEN", "created", 1000L, "day", "", "due", "2024-02-29T10:15:30", "parts", new int[] {1, 2});
        String[] types = {Store.Item.class.getName(), "java.util.List", "java.util.List"};
        return generic.$invoke("convert", types, new Object[] {item, Samples.list("a", Samples.list(1)), new byte[] {-1}});
    }

    private static class JavaStore implements Store {
        public String show(Query query) {
            return new com.google.gson.GsonBuilder().serializeNulls().create().toJson(query == null ? new Query() : query);
        }

        public Legacy echo(Legacy legacy) {
            legacy.at = legacy.at.plusDays(1);
            legacy.day = legacy.day.plusDays(1);
            return legacy;
        }

        public Times advance(Times times) {
            times.at = times.at.plus(1);
            times.time = times.time.plusMillis(1);
            times.month = times.month.plusMonths(1);
            times.spans.replaceAll(span -> span.plus(1));
            times.spans.add(times.spans.get(0));
            return times;
        }

        public Object any(String name) { return sample(name); }

        public Collection<String> strings(String name) { return sample(name); }

        public List<Long> longs(String name) { return sample(name); }

        public List<Item> items(String name) { return sample(name); }

        public Map<String, String> texts(String name) { return sample(name); }

        public Map<Long, List<Item>> groups(String name) { return sample(name); }

        public List<String> text(String name) { return (List<String>) (Object) Samples.list(Samples.ALL.get(name).get()); }

        public Box<Long> box(String name) { return sample(name); }

        public void fail(String name) throws Exception {
            throw UntidyPeer.<Exception>sample(name);
        }

        public void attach() {
            RpcContext.getServerContext().setObjectAttachment("count", 3);
            RpcContext.getServerContext().setObjectAttachment("user", Samples.map("id", 7L, "roles", Samples.list("a")));
        }

        public boolean matches(String name, Object value) {
            Object sample = sample(name);
            // Hessian drops the zone.
            if (sample instanceof org.joda.time.DateTime time) return time.isEqual((org.joda.time.DateTime) value);
            return sample.equals(value) && sample.getClass().getPackage() == value.getClass().getPackage();
        }

        public String take(List<Item> items, Map<String, String> labels) {
            return String.valueOf(items.size());
        }

        public String convert(Item item, List<String> texts, List<Byte> bytes) {
            return Samples.list(item.id, item.count, item.price, item.active, item.total, item.status,
                    item.created.getTime(), item.day, item.due, item.parts, texts, bytes).toString();
        }
    }
}
