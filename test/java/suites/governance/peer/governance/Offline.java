package governance;

import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Map;
import org.apache.dubbo.common.URL;
import org.apache.dubbo.common.config.configcenter.ConfigChangedEvent;
import org.apache.dubbo.common.utils.Holder;
import org.apache.dubbo.rpc.Invoker;
import org.apache.dubbo.rpc.RpcInvocation;
import org.apache.dubbo.rpc.cluster.router.state.BitList;
import org.apache.dubbo.rpc.cluster.router.tag.TagStateRouter;

/** Providers that are only URLs, and are never dialled. */
final class Offline {
    @SuppressWarnings("unchecked")
    static Invoker<Desk> invoker(String address, String query) {
        URL url = URL.valueOf("dubbo://" + address + "/governance.Desk?" + query);
        return (Invoker<Desk>) Proxy.newProxyInstance(
                Offline.class.getClassLoader(),
                new Class<?>[] {Invoker.class},
                (proxy, method, args) -> switch (method.getName()) {
                    case "hashCode" -> address.hashCode();
                    case "equals" -> proxy == args[0];
                    default -> url;
                });
    }

    /** For each call's attachments, the addresses that Dubbo's own tag router leaves. */
    static List<List<String>> routeByTag(String rule, Map<String, String> queries, List<Map<String, String>> calls) {
        URL consumer = URL.valueOf("consumer://127.0.0.1/governance.Desk");
        BitList<Invoker<Desk>> invokers = new BitList<>(queries.entrySet().stream()
                .map(entry -> invoker(entry.getKey(), entry.getValue()))
                .toList());
        TagStateRouter<Desk> router = new TagStateRouter<>(consumer);
        router.notify(invokers);
        router.process(new ConfigChangedEvent("desks.tag-router", "dubbo", rule));
        return calls.stream()
                .map(attachments -> {
                    RpcInvocation invocation = new RpcInvocation();
                    attachments.forEach(invocation::setAttachment);
                    return router.doRoute(invokers.clone(), consumer, invocation, false, new Holder<>(), new Holder<>())
                            .stream()
                            .map(invoker -> invoker.getUrl().getAddress())
                            .toList();
                })
                .toList();
    }
}
