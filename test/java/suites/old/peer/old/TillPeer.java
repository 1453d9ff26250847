package old;

import dubbots.peer.Loopback;
import dubbots.peer.Peer;
import java.io.IOException;
import java.util.List;
import org.apache.dubbo.config.RegistryConfig;

public class TillPeer extends Peer {
    public int provide(String protocol, String registry) throws IOException {
        // Triple has no transporter to wrap in 3.0, and binds to the host that it is given.
        if (protocol.equals("tri")) protocol(protocol).setHost(Loopback.ALIAS);
        return export(Till.class, new JavaTill(), protocol, service -> service.setRegistry(new RegistryConfig(registry)));
    }

    public List<String> tryAt(String url) {
        return tryOut(refer(Till.class, url));
    }

    public List<String> tryThrough(String registry, String version, String protocol) {
        return tryOut(refer(Till.class, reference -> {
            reference.setRegistry(new RegistryConfig(registry));
            reference.setVersion(version);
            reference.setProtocol(protocol);
        }));
    }

    static List<String> tryOut(Till till) {
        String thrown = "nothing";
        try {
            till.fail("at noon");
        } catch (ClosedException | RuntimeException exception) {
            thrown = exception.toString();
        }
        return List.of(till.greet("世界"), String.valueOf(till.count()), thrown);
    }

    public static class JavaTill implements Till {
        @Override
        public String greet(String name) {
            return "Hello, " + name;
        }

        @Override
        public int count() {
            return 7;
        }

        @Override
        public void fail(String message) throws ClosedException {
            if (message != null && message.startsWith("state")) throw new IllegalStateException(message);
            throw new ClosedException(message);
        }
    }
}
