package dubbots.peer;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.dubbo.config.ApplicationConfig;
import org.apache.dubbo.config.ProtocolConfig;
import org.apache.dubbo.config.ReferenceConfig;
import org.apache.dubbo.config.RegistryConfig;
import org.apache.dubbo.config.ServiceConfig;

/** Shortcuts for a peer that exports and calls services with Dubbo's default settings, on any version of Dubbo. */
public abstract class Peer {
    /** Named by the system property {@code peer.application}. Change it before the first export or reference. */
    protected final ApplicationConfig application =
            new ApplicationConfig(System.getProperty("peer.application", "java-peer"));

    private final RegistryConfig noRegistry = new RegistryConfig(RegistryConfig.NO_AVAILABLE);
    private final Map<String, ProtocolConfig> protocols = new HashMap<>();

    /** This peer's one server for a protocol ("dubbo" or "tri"), on a free port. Change it before the first export. */
    protected synchronized ProtocolConfig protocol(String name) throws IOException {
        if (!protocols.containsKey(name)) protocols.put(name, new ProtocolConfig(name, Loopback.freePort()));
        return protocols.get(name);
    }

    protected <T> int export(Class<T> type, T implementation, String protocol) throws IOException {
        return export(type, implementation, protocol, service -> {});
    }

    /** Returns the port. The service is in no registry unless {@code adjust} sets one. */
    protected <T> int export(Class<T> type, T implementation, String protocol, Consumer<ServiceConfig<T>> adjust)
            throws IOException {
        ServiceConfig<T> service = new ServiceConfig<>();
        service.setApplication(application);
        service.setRegistry(noRegistry);
        service.setProtocol(protocol(protocol));
        service.setInterface(type);
        service.setRef(implementation);
        adjust.accept(service);
        applyDefaults(service.getProtocol());
        service.export();
        return service.getProtocol().getPort();
    }

    /** Spring and DubboBootstrap refresh a protocol, which gives it Dubbo's preference among serializations. */
    private static void applyDefaults(ProtocolConfig protocol) {
        try {
            if (ProtocolConfig.class.getMethod("getPreferSerialization").invoke(protocol) != null) return;
            ProtocolConfig.class.getMethod("refresh").invoke(protocol);
        } catch (NoSuchMethodException olderThan32) {
            // It has no preference.
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        }
    }

    protected <T> T refer(Class<T> type, String url) {
        return refer(type, reference -> reference.setUrl(url));
    }

    /** {@code adjust} sets a URL or a registry. Calls time out after 20 s, since a cold JVM can miss Dubbo's 1 s. */
    protected <T> T refer(Class<T> type, Consumer<ReferenceConfig<T>> adjust) {
        ReferenceConfig<T> reference = new ReferenceConfig<>();
        reference.setApplication(application);
        reference.setInterface(type);
        reference.setTimeout(20_000);
        adjust.accept(reference);
        return reference.get();
    }
}
