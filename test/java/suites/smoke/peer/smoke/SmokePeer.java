package smoke;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dubbots.peer.Peer;
import java.io.IOException;
import org.apache.dubbo.config.RegistryConfig;

public class SmokePeer extends Peer {
    private final Greeter greeter = name -> "Hello, " + name;

    public int provide(String protocol) throws IOException {
        return export(Greeter.class, greeter, protocol);
    }

    public int provideThrough(String registry) throws IOException {
        return export(Greeter.class, greeter, "dubbo", service -> service.setRegistry(new RegistryConfig(registry)));
    }

    public void expectGreeting(String url, String name, String expected) {
        assertEquals(expected, refer(Greeter.class, url).greet(name));
    }

    public String greetThrough(String registry, String name) {
        return refer(Greeter.class, reference -> reference.setRegistry(new RegistryConfig(registry)))
                .greet(name);
    }
}
