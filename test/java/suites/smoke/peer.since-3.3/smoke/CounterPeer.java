package smoke;

import dubbots.peer.Peer;
import java.io.IOException;
import smoke.count.Count;
import smoke.count.Counter;
import smoke.count.DubboCounterTriple;

public class CounterPeer extends Peer {
    public int provide() throws IOException {
        Counter counter = new DubboCounterTriple.CounterImplBase() {
            @Override
            public Count next(Count count) {
                return Count.newBuilder().setValue(count.getValue() + 1).build();
            }
        };
        return export(Counter.class, counter, "tri");
    }

    public int next(String url, int value) {
        return refer(Counter.class, url)
                .next(Count.newBuilder().setValue(value).build())
                .getValue();
    }
}
