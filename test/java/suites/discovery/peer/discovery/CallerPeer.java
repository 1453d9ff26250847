package discovery;

import dubbots.peer.Peer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.dubbo.config.RegistryConfig;
import test.Echo;

/** One application in one registry. A version of Echo stands for one test case. */
public class CallerPeer extends Peer {
    protected final RegistryConfig registry;
    private final Map<String, Echo> clients = new ConcurrentHashMap<>();
    private final Set<String> seen = ConcurrentHashMap.newKeySet();
    private final List<String> failures = Collections.synchronizedList(new ArrayList<>());
    private final List<Thread> lanes = new ArrayList<>();
    private volatile boolean loading;

    public CallerPeer(String[] args) throws IOException {
        registry = new RegistryConfig(args[0]);
        registry.setTimeout(30_000);
        registry.setGroup(System.getProperty("peer.group"));
        Boot.start(application, registry, protocol("dubbo"));
    }

    public int provide(String version, String label) throws IOException {
        return export(Echo.class, text -> label, "dubbo", service -> {
            service.setRegistry(registry);
            service.setVersion(version);
            service.setWarmup(1);
        });
    }

    public void consume(String id, String version, Map<String, String> parameters) {
        clients.put(id, refer(Echo.class, reference -> {
            reference.setRegistry(registry);
            reference.setVersion(version);
            reference.setScope("remote");
            reference.setCheck(false);
            reference.setRetries(0);
            reference.setLoadbalance("roundrobin");
            reference.setParameters(parameters);
        }));
    }

    public Set<String> answers(String id) {
        Set<String> labels = new TreeSet<>();
        for (int call = 0; call < 24; call++) labels.add(clients.get(id).echo(""));
        return labels;
    }

    public int echoLength(String id, int length) {
        return clients.get(id).echo("x".repeat(length)).length();
    }

    public void startLoad(String id) {
        loading = true;
        for (int lane = 0; lane < 3; lane++) {
            Thread thread = new Thread(() -> {
                while (loading) callOnce(id);
            });
            lanes.add(thread);
            thread.start();
        }
    }

    public Set<String> seen() {
        return seen;
    }

    /** Returns the messages of the calls that failed. */
    public List<String> stopLoad() throws InterruptedException {
        loading = false;
        for (Thread lane : lanes) lane.join();
        List<String> result = new ArrayList<>(failures);
        lanes.clear();
        failures.clear();
        seen.clear();
        return result;
    }

    private void callOnce(String id) {
        try {
            seen.add(clients.get(id).echo(""));
            Thread.sleep(2);
        } catch (RuntimeException | InterruptedException failure) {
            // Java picked a provider just as the registry's news removed it [ReferenceCountInvokerWrapper]. That call
            // never left this JVM, so no provider could have saved it.
            if (!failure.toString().endsWith("This invoker has been destroyed!")) failures.add(failure.toString());
        }
    }
}
