package governance;

import java.io.IOException;
import java.util.Map;
import java.util.concurrent.Semaphore;
import org.apache.dubbo.config.RegistryConfig;

/** Provides desks whose `who` can be kept busy, to meet the limits that their parameters set. */
public class SettingsPeer extends GovernancePeer {
    private final Semaphore gate = new Semaphore(0);

    /** `registry` is null for none. */
    public int provideBusyDesk(String registry, String group, Map<String, String> parameters) throws IOException {
        Desk desk = new Desk() {
            public String who(String key, int page) {
                if (key.equals("hold")) gate.acquireUninterruptibly();
                return "java";
            }

            public String enroll(Member member) {
                return "java";
            }
        };
        return export(Desk.class, desk, "dubbo", service -> {
            service.setGroup(group);
            service.setVersion("1.0");
            service.setParameters(parameters);
            if (registry != null) service.setRegistry(new RegistryConfig(registry));
        });
    }

    public int held() {
        return gate.getQueueLength();
    }

    public void release(int count) {
        gate.release(count);
    }
}
