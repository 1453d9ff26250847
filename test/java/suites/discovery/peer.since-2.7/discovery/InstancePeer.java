package discovery;

import dubbots.peer.Loopback;
import dubbots.peer.Peer;
import java.io.IOException;
import org.apache.dubbo.config.RegistryConfig;
import org.apache.dubbo.config.ServiceConfig;
import org.apache.dubbo.config.bootstrap.DubboBootstrap;
import test.Echo;

/** Dubbo 2.7 registers its instance once, at the start, so the service must be there by then. */
public class InstancePeer extends Peer {
    /** Dubbo tells a config's kind by the name of its class. */
    public static class ServiceBean extends ServiceConfig<Echo> {
        private final int metadataPort = Loopback.freePort();

        ServiceBean() throws IOException {}

        /** The metadata service is exported next, on a port of its own, which would be 20880. */
        @Override
        public void exported() {
            super.exported();
            System.setProperty("DUBBO_PORT_TO_BIND", String.valueOf(metadataPort));
        }
    }

    public void provide(String registryUrl, String version) throws IOException {
        ServiceConfig<Echo> service = new ServiceBean();
        service.setInterface(Echo.class);
        service.setRef(text -> application.getName());
        service.setVersion(version);
        service.setToken(true);
        RegistryConfig registry = new RegistryConfig(registryUrl);
        registry.setTimeout(30_000);
        // Spring gives every registry an id. Without one, 2.7.23 publishes no revision.
        registry.setId("main");
        DubboBootstrap.getInstance()
                .application(application)
                .registry(registry)
                .protocol(protocol("dubbo"))
                .service(service)
                .start();
    }
}
