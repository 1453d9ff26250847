package discovery;

import org.apache.dubbo.config.ApplicationConfig;
import org.apache.dubbo.config.ProtocolConfig;
import org.apache.dubbo.config.RegistryConfig;
import org.apache.dubbo.config.bootstrap.DubboBootstrap;

final class Boot {
    /** Only a registry that is there at the start also serves as config and metadata center. */
    static void start(ApplicationConfig application, RegistryConfig registry, ProtocolConfig protocol) {
        DubboBootstrap.getInstance().application(application).registry(registry).protocol(protocol).start();
    }
}
