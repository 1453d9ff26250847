package dubbots.peer;

import java.io.IOException;
import java.lang.reflect.Field;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.concurrent.ThreadLocalRandom;
import org.apache.dubbo.common.URL;
import org.apache.dubbo.common.utils.NetUtils;

/** Keeps Dubbo on 127.0.0.1, which it would swap for the machine's address, or for 0.0.0.0 when it binds. */
public final class Loopback {
    public static final String HOST = "127.0.0.1";

    /** The hosts file that the harness writes maps this name to 127.0.0.1, and Dubbo takes it for a real host. */
    public static final String ALIAS = "loopback.test";

    private Loopback() {}

    /** A free port below the range that the system hands to outgoing connections. */
    public static int freePort() throws IOException {
        for (int attempt = 1; ; attempt++) {
            int port = ThreadLocalRandom.current().nextInt(10_000, 32_000);
            try (ServerSocket probe = new ServerSocket()) {
                probe.bind(new InetSocketAddress(HOST, port));
                return port;
            } catch (IOException taken) {
                if (attempt == 100) throw taken;
            }
        }
    }

    /** Returns the host that Dubbo now takes for its own. Dubbo 2.6 has no setting for this, hence the field. */
    static String pinLocalHost() throws ReflectiveOperationException, IOException {
        Field address = NetUtils.class.getDeclaredField("LOCAL_ADDRESS");
        address.setAccessible(true);
        address.set(null, InetAddress.getByName(HOST));
        return NetUtils.getLocalHost();
    }

    static URL toBind(URL url) {
        // Dubbo 2.5 has no bind.ip, and binds to the URL's host.
        URL named = url.hasParameter("bind.ip") ? url : url.setHost(ALIAS);
        return named.addParameter("anyhost", "false").addParameter("bind.ip", ALIAS);
    }

    static URL toDial(URL url) {
        InetAddress address = new InetSocketAddress(url.getHost(), url.getPort()).getAddress();
        if (address == null || !address.isLoopbackAddress()) {
            throw new IllegalArgumentException("Peers dial loopback only, not " + url.getAddress());
        }
        return url;
    }
}
