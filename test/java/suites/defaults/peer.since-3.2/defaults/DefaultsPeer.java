package defaults;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSet;
import dubbots.peer.Peer;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.dubbo.config.RegistryConfig;
import org.apache.dubbo.config.bootstrap.DubboBootstrap;
import org.joda.time.DateTime;
import org.joda.time.Duration;
import org.joda.time.Instant;
import org.joda.time.LocalDate;
import org.joda.time.LocalDateTime;

/** A consumer that is told only a registry and a version. It keeps Dubbo's two retries. */
public class DefaultsPeer extends Peer {
    private final RegistryConfig registry;
    private final Map<String, Object> clients = new HashMap<>();

    public DefaultsPeer(String[] args) {
        registry = new RegistryConfig(args[0]);
        registry.setTimeout(30_000);
        DubboBootstrap.getInstance().application(application).registry(registry).start();
    }

    public Map<String, Object> failVault(String version, String name) throws IllegalAccessException {
        Vault vault = client(Vault.class, version);
        return describe(assertThrows(Throwable.class, () -> vault.fail(name)));
    }

    public Map<String, Object> failSafe(String version, String name) throws IllegalAccessException {
        Safe safe = client(Safe.class, version);
        return describe(assertThrows(Throwable.class, () -> safe.fail(name)));
    }

    public void assertEcho(String version) {
        Vault.Deposit sent = new Vault.Deposit();
        sent.list = ImmutableList.of("a", "b");
        sent.set = ImmutableSet.of("c", "d");
        sent.map = ImmutableMap.of("e", "f", "g", "h");
        sent.at = new DateTime(1709172930123L);
        sent.since = new Instant(5);
        sent.term = Duration.standardDays(400);
        sent.notice = sent.term;
        sent.day = new LocalDate(2024, 2, 29);
        sent.due = new LocalDateTime(2024, 2, 29, 10, 15, 30);
        assertEquals(partsOf(sent), partsOf(client(Vault.class, version).echo(sent)));
    }

    private static List<Object> partsOf(Vault.Deposit deposit) {
        return List.of(deposit.list, deposit.set, deposit.map, deposit.at.getMillis(),
                deposit.since, deposit.term, deposit.notice, deposit.day, deposit.due);
    }

    private <T> T client(Class<T> type, String version) {
        return type.cast(clients.computeIfAbsent(type + version, key -> refer(type, reference -> {
            reference.setRegistry(registry);
            reference.setVersion(version);
        })));
    }

    private static Map<String, Object> describe(Throwable thrown) throws IllegalAccessException {
        Map<String, Object> parts = new HashMap<>();
        parts.put("text", thrown.toString());
        parts.put("cause", String.valueOf(thrown.getCause()));
        parts.put("suppressed", Arrays.toString(thrown.getSuppressed()));
        for (Field field : thrown.getClass().getFields()) parts.put(field.getName(), String.valueOf(field.get(thrown)));
        return parts;
    }
}
