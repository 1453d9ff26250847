package smoke;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dubbots.peer.Peer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.dubbo.config.RegistryConfig;
import org.apache.dubbo.config.ServiceConfig;

public class SmokePeer extends Peer {
    private final Greeter greeter = name -> "Hello, " + name;
    private final List<ServiceConfig<Greeter>> services = new ArrayList<>();

    public int provide(String protocol) throws IOException {
        return export(Greeter.class, greeter, protocol, services::add);
    }

    public int provideThrough(String registry) throws IOException {
        return export(Greeter.class, greeter, "dubbo", service -> service.setRegistry(new RegistryConfig(registry)));
    }

    public Map<String, String> exportedParameters() {
        return services.get(0).getExportedUrls().get(0).getParameters();
    }

    public void expectGreeting(String url, String name, String expected) {
        assertEquals(expected, refer(Greeter.class, url).greet(name));
    }

    public String greetThrough(String registry, String name) {
        return refer(Greeter.class, reference -> reference.setRegistry(new RegistryConfig(registry)))
                .greet(name);
    }
}
