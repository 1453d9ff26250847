package discovery;

import dubbots.peer.Loopback;
import java.io.IOException;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.dubbo.config.ApplicationConfig;
import org.apache.dubbo.config.ProtocolConfig;
import org.apache.dubbo.config.ReferenceConfig;
import org.apache.dubbo.config.ServiceConfig;
import org.apache.dubbo.config.bootstrap.DubboBootstrap;
import org.apache.dubbo.rpc.model.FrameworkModel;
import test.Echo;

/** Runs applications that are set up by their dubbo.* keys alone, each with a Dubbo framework of its own. */
public class CentersPeer {
    private final Map<String, Echo> clients = new ConcurrentHashMap<>();

    /** Its Echo answers with its name. Returns the URL that it has exported. */
    public String provide(String name, Map<String, String> keys) throws IOException {
        ServiceConfig<Echo> service = new ServiceConfig<>();
        service.setInterface(Echo.class);
        service.setRef(text -> name);
        service.setWarmup(1);
        bootstrap(name, keys).protocol(new ProtocolConfig("dubbo", Loopback.freePort())).service(service).start();
        return service.getExportedUrls().get(0).toFullString();
    }

    public void consume(String name, Map<String, String> keys) {
        ReferenceConfig<Echo> reference = new ReferenceConfig<>();
        reference.setInterface(Echo.class);
        reference.setCheck(false);
        reference.setTimeout(20_000);
        reference.setLoadbalance("roundrobin");
        bootstrap(name, keys).reference(reference).start();
        clients.put(name, reference.get());
    }

    public Set<String> answers(String name) {
        Set<String> labels = new TreeSet<>();
        for (int call = 0; call < 24; call++) labels.add(clients.get(name).echo(""));
        return labels;
    }

    private static DubboBootstrap bootstrap(String name, Map<String, String> keys) {
        DubboBootstrap bootstrap = DubboBootstrap.newInstance(new FrameworkModel());
        bootstrap.getApplicationModel().modelEnvironment().updateAppConfigMap(keys);
        return bootstrap.application(new ApplicationConfig(name));
    }
}
