package discovery;

import discovery.naming.DubboNamerTriple;
import discovery.naming.Name;
import discovery.naming.Namer;
import dubbots.peer.Loopback;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.util.Map;
import org.apache.dubbo.config.ApplicationConfig;
import org.apache.dubbo.config.ProtocolConfig;
import org.apache.dubbo.config.RegistryConfig;
import org.apache.dubbo.config.ServiceConfig;
import org.apache.dubbo.config.bootstrap.DubboBootstrap;
import org.apache.dubbo.rpc.model.FrameworkModel;
import test.Echo;

/** Runs further applications beside the caller, each with a Dubbo framework of its own. */
public class AppsPeer extends CallerPeer {
    public static class App {
        String name;
        String label;
        String version;
        String protocol = "dubbo";
        String registerMode = "all";
        String metadataType = "local";
        String serialization;
        String token;
        Map<String, String> properties = Map.of();
        boolean allServices;
    }

    public AppsPeer(String[] args) throws IOException {
        super(args);
    }

    public int start(App app) throws IOException {
        ApplicationConfig config = new ApplicationConfig(app.name);
        config.setRegisterMode(app.registerMode);
        config.setMetadataType(app.metadataType);
        ProtocolConfig protocol = new ProtocolConfig(app.protocol, Loopback.freePort());
        protocol.setSerialization(app.serialization);
        RegistryConfig ownRegistry = new RegistryConfig(registry.getAddress());
        ownRegistry.setTimeout(registry.getTimeout());
        DubboBootstrap bootstrap = DubboBootstrap.newInstance(new FrameworkModel());
        bootstrap.getApplicationModel().modelEnvironment().updateAppConfigMap(app.properties);
        bootstrap.application(config).registry(ownRegistry).protocol(protocol);
        bootstrap.service(service(Echo.class, text -> app.label, app));
        if (app.allServices) {
            Object catalog = Proxy.newProxyInstance(
                    Catalog.class.getClassLoader(), new Class<?>[] {Catalog.class}, (self, method, args) -> 0);
            bootstrap.service(service(Catalog.class, (Catalog) catalog, app));
            bootstrap.service(service(Namer.class, namer(app.label), app));
        }
        bootstrap.start();
        return protocol.getPort();
    }

    public String askNamer(String version, Map<String, String> parameters) {
        Namer namer = refer(Namer.class, reference -> {
            reference.setRegistry(registry);
            reference.setVersion(version);
            reference.setParameters(parameters);
        });
        return namer.who(Name.getDefaultInstance()).getText();
    }

    private static Namer namer(String label) {
        return new DubboNamerTriple.NamerImplBase() {
            @Override
            public Name who(Name request) {
                return Name.newBuilder().setText(label).build();
            }
        };
    }

    private static <T> ServiceConfig<T> service(Class<T> type, T implementation, App app) {
        ServiceConfig<T> service = new ServiceConfig<>();
        service.setInterface(type);
        service.setRef(implementation);
        service.setVersion(app.version);
        service.setWarmup(1);
        service.setToken(app.token);
        return service;
    }
}
