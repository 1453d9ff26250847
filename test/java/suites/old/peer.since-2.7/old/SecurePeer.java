package old;

import dubbots.peer.Loopback;
import java.io.IOException;
import java.util.List;
import org.apache.dubbo.config.ProtocolConfig;
import org.apache.dubbo.config.RegistryConfig;
import org.apache.dubbo.config.SslConfig;
import org.apache.dubbo.rpc.model.ApplicationModel;

/** Has certificates. Before Dubbo 3.2, only a provider's URL tells it to use them. */
public class SecurePeer extends TillPeer {
    public void trust(String ca, String certificate, String key) {
        SslConfig ssl = new SslConfig();
        ssl.setClientTrustCertCollectionPath(ca);
        ssl.setServerKeyCertChainPath(certificate);
        ssl.setServerPrivateKeyPath(key);
        ApplicationModel.getConfigManager().setSsl(ssl);
    }

    /** Names the application, since Dubbo has no mapping from a registry that it did not start with. */
    public List<String> tryApplication(String registry, String version, String protocol, String name) {
        return tryOut(refer(Till.class, reference -> {
            reference.setRegistry(new RegistryConfig(registry));
            reference.setVersion(version);
            reference.setProtocol(protocol);
            reference.setProvidedBy(name);
        }));
    }

    public void provideOverTls(String registry, String version) throws IOException {
        ProtocolConfig secure = new ProtocolConfig("dubbo", Loopback.freePort());
        secure.setId("secure");
        secure.setSslEnabled(true);
        export(Till.class, new JavaTill(), "dubbo", service -> {
            service.setProtocol(secure);
            service.setRegistry(new RegistryConfig(registry));
            service.setVersion(version);
        });
    }
}
