package chaos;

import dubbots.peer.Peer;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import org.apache.dubbo.config.ProtocolConfig;
import org.apache.dubbo.config.RegistryConfig;
import org.apache.dubbo.config.ServiceConfig;
import org.apache.dubbo.config.bootstrap.DubboBootstrap;

/** Provides Work over dubbo and Triple. */
public class ProviderPeer extends Peer {
    public void provide(String name, String registryUrl, int dubboPort, int triplePort, String journalFile)
            throws IOException {
        FileOutputStream journal = new FileOutputStream(journalFile, true);
        ServiceConfig<Work> service = new ServiceConfig<>();
        service.setInterface(Work.class);
        service.setWarmup(1);
        service.setRef((id, delayMs, padding) -> {
            try {
                journal.write((id + " " + name + "\n").getBytes(StandardCharsets.UTF_8));
                Thread.sleep(delayMs);
            } catch (IOException | InterruptedException failure) {
                throw new IllegalStateException(failure);
            }
            return name + " " + id + " " + padding;
        });
        RegistryConfig registry = new RegistryConfig(registryUrl);
        registry.setTimeout(30_000);
        DubboBootstrap.getInstance()
                .application(application)
                .registry(registry)
                .protocol(new ProtocolConfig("dubbo", dubboPort))
                .protocol(new ProtocolConfig("tri", triplePort))
                .service(service)
                .start();
    }
}
