package governance;

import dubbots.peer.Peer;
import bells.Bell;
import bells.Chime;
import bells.DubboBellTriple;
import java.io.IOException;
import java.util.*;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.dubbo.config.ReferenceConfig;
import org.apache.dubbo.config.RegistryConfig;
import org.apache.dubbo.config.ServiceConfig;
import org.apache.dubbo.config.bootstrap.DubboBootstrap;
import org.apache.dubbo.rpc.RpcContext;
import org.apache.dubbo.rpc.RpcException;

public class GovernancePeer extends Peer {
    private Desk routed;
    private ServiceConfig<Bell> exportedBell;

    public List<List<String>> hash(List<String> addresses, String query, String type, List<String> keys) {
        return Keys.pick(addresses, query, type, keys);
    }

    public List<List<String>> routeByTag(String rule, Map<String, String> queries, List<Map<String, String>> calls) {
        return Offline.routeByTag(rule, queries, calls);
    }

    public int provideDesk(String protocol, String group, Map<String, String> parameters) throws IOException {
        Desk desk = new Desk() {
            public String who(String key, int page) {
                return key.isEmpty() ? RpcContext.getServerAttachment().getAttachment("traceparent") : "java";
            }

            public String enroll(Member member) {
                return member.name;
            }
        };
        return export(Desk.class, desk, protocol, provided(group, parameters));
    }

    public int provideBell(String group, Map<String, String> parameters) throws IOException {
        Bell bell = new DubboBellTriple.BellImplBase() {
            @Override
            public Chime ring(Chime request) {
                return Chime.newBuilder().setText("java").build();
            }
        };
        // Java finds a stub by its name alone, whatever the group, so only one is exported at a time.
        if (exportedBell != null) exportedBell.unexport();
        return export(Bell.class, bell, "tri", service -> {
            exportedBell = service;
            GovernancePeer.<Bell>provided(group, parameters).accept(service);
        });
    }

    /** The outcomes of some calls through one reference. */
    public List<String> callDesk(String url, String group, Map<String, String> parameters, int count) {
        Desk desk = refer(Desk.class, consumed(url, group, parameters));
        List<String> outcomes = new ArrayList<>();
        while (outcomes.size() < count) outcomes.add(outcome(() -> desk.who("key", 1)));
        return outcomes;
    }

    public String callTraced(String url, String traceparent) {
        Desk desk = refer(Desk.class, consumed(url, "traced", Map.of()));
        RpcContext.getClientAttachment().setAttachment("traceparent", traceparent);
        return desk.who("key", 1);
    }

    public String callBell(String url, String group, Map<String, String> parameters) {
        Bell bell = refer(Bell.class, consumed(url, group, parameters));
        return outcome(() -> bell.ring(Chime.getDefaultInstance()).getText());
    }

    public String enrollBadly(String url, String group) {
        Member member = new Member();
        member.badge = "12-x";
        member.roles = new ArrayList<>(List.of("a", " ", "c"));
        member.sponsor = new Member();
        member.sponsor.sponsor = member;
        return outcome(() -> refer(Desk.class, consumed(url, group, Map.of())).enroll(member));
    }

    public void subscribe(String registry, Map<String, String> parameters) {
        ReferenceConfig<Desk> reference = new ReferenceConfig<>();
        reference.setInterface(Desk.class);
        reference.setTimeout(20_000);
        reference.setLoadbalance("roundrobin");
        reference.setParameters(new HashMap<>(parameters));
        // Only an application's own registry also serves as the source of rules.
        DubboBootstrap.getInstance()
                .application(application)
                .registry(new RegistryConfig(registry))
                .reference(reference)
                .start();
        routed = reference.get();
    }

    /** The providers that the subscribed reference reaches; "none" for calls that fail. */
    public Set<String> reached(String key, int page, Map<String, String> attachments, int count) {
        Set<String> names = new TreeSet<>();
        for (int made = 0; made < count; made++) {
            attachments.forEach(RpcContext.getClientAttachment()::setAttachment);
            try {
                names.add(routed.who(key, page));
            } catch (RpcException e) {
                names.add("none");
            } finally {
                RpcContext.removeClientAttachment();
            }
        }
        return names;
    }

    private static <T> Consumer<ServiceConfig<T>> provided(String group, Map<String, String> parameters) {
        return service -> {
            service.setGroup(group);
            service.setVersion("1.0");
            service.setParameters(new HashMap<>(parameters));
        };
    }

    private static <T> Consumer<ReferenceConfig<T>> consumed(String url, String group, Map<String, String> parameters) {
        return reference -> {
            reference.setUrl(url);
            reference.setGroup(group);
            reference.setVersion("1.0");
            reference.setParameters(new HashMap<>(parameters));
        };
    }

    private static String outcome(Supplier<String> call) {
        try {
            return call.get();
        } catch (RuntimeException e) {
            return e.getClass().getSimpleName() + ": " + e.getMessage();
        }
    }
}
