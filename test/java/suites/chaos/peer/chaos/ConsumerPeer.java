package chaos;

import dubbots.peer.Peer;
import java.util.ArrayList;
import java.util.List;

public class ConsumerPeer extends Peer {
    /** Calls the providers at {@code urls} in turn, and returns each answer or failure. */
    public List<String> call(String urls, String filter, int calls) {
        Work work = refer(Work.class, reference -> {
            reference.setUrl(urls);
            reference.setFilter(filter);
            reference.setLoadbalance("roundrobin");
        });
        List<String> outcomes = new ArrayList<>();
        for (int id = 0; id < calls; id++) {
            try {
                outcomes.add(work.run(String.valueOf(id), 0, ""));
            } catch (RuntimeException failure) {
                outcomes.add(failure.toString());
            }
        }
        return outcomes;
    }
}
