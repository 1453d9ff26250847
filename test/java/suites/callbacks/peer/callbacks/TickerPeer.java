package callbacks;

import dubbots.peer.Peer;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.dubbo.config.ArgumentConfig;
import org.apache.dubbo.config.MethodConfig;
import org.apache.dubbo.config.RegistryConfig;

public class TickerPeer extends Peer {
    private final Map<String, QuoteListener> listeners = new ConcurrentHashMap<>();
    private Ticker remote;

    public int provide(String registry) throws IOException {
        return export(Ticker.class, new JavaTicker(), "dubbo", service -> {
            service.setRegistry(new RegistryConfig(registry));
            service.setGroup("java");
            service.setVersion("1.0");
            service.setToken("secret");
            service.setTimeout(20_000);
            service.setCallbacks(2);
            service.setMethods(List.of(method("subscribe", 1, true), method("unsubscribe", 0, false)));
        });
    }

    public void connect(String registry) {
        remote = refer(Ticker.class, reference -> {
            reference.setRegistry(new RegistryConfig(registry));
            reference.setGroup("node");
            reference.setVersion("1.0");
        });
    }

    public String subscribe(String name) {
        return remote.subscribe("A", listener(name));
    }

    public boolean unsubscribe(String name) {
        return remote.unsubscribe(listener(name));
    }

    private QuoteListener listener(String name) {
        return listeners.computeIfAbsent(name, Named::new);
    }

    private static MethodConfig method(String name, int index, boolean callback) {
        ArgumentConfig argument = new ArgumentConfig();
        argument.setIndex(index);
        argument.setCallback(callback);
        MethodConfig method = new MethodConfig();
        method.setName(name);
        method.setArguments(List.of(argument));
        return method;
    }

    public static class Named implements QuoteListener {
        private final String name;

        Named(String name) {
            this.name = name;
        }

        @Override
        public String changed(Quote quote) throws StaleException {
            if (quote.cents < 0) throw new StaleException(name);
            return name + " " + quote.symbol + " " + quote.cents;
        }
    }

    public static class JavaTicker implements Ticker {
        private final CopyOnWriteArrayList<QuoteListener> listeners = new CopyOnWriteArrayList<>();

        @Override
        public String subscribe(String symbol, QuoteListener listener) {
            if (listeners.stream().noneMatch(each -> each == listener)) listeners.add(listener);
            return tell(listener, symbol, 0);
        }

        @Override
        public boolean unsubscribe(QuoteListener listener) {
            return listeners.removeIf(each -> each == listener);
        }

        @Override
        public List<String> publish(String symbol, long cents) {
            return new java.util.ArrayList<>(
                    listeners.stream().map(each -> tell(each, symbol, cents)).toList());
        }

        private static String tell(QuoteListener listener, String symbol, long cents) {
            Quote quote = new Quote();
            quote.symbol = symbol;
            quote.cents = cents;
            try {
                return listener.changed(quote);
            } catch (StaleException stale) {
                return "stale " + stale.getMessage();
            } catch (RuntimeException failure) {
                return "failed: " + failure.getMessage();
            }
        }
    }
}
