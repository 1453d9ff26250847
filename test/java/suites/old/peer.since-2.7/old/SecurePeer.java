package old;

import org.apache.dubbo.config.SslConfig;
import org.apache.dubbo.rpc.model.ApplicationModel;

/** Trusts a certificate authority. Only a provider's URL tells it to use TLS. */
public class SecurePeer extends TillPeer {
    public void trust(String ca) {
        SslConfig ssl = new SslConfig();
        ssl.setClientTrustCertCollectionPath(ca);
        ApplicationModel.getConfigManager().setSsl(ssl);
    }
}
