package discovery;

import org.apache.dubbo.config.ApplicationConfig;
import org.apache.dubbo.config.ProtocolConfig;
import org.apache.dubbo.config.RegistryConfig;

final class Boot {
    /** Dubbo 2.6 has no bootstrap: each export and reference starts what it needs. */
    static void start(ApplicationConfig application, RegistryConfig registry, ProtocolConfig protocol) {}
}
