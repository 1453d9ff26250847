package bench;

import com.sun.management.OperatingSystemMXBean;
import dubbots.peer.Peer;
import java.lang.management.ManagementFactory;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.LongStream;

/** The Java form of framework/load.ts. Each call in flight is a thread that blocks, as is usual with Dubbo. */
public abstract class LoadPeer extends Peer {
    public static final class Load {
        long calls;
        double seconds;
        double p99Ms;
    }

    private final ExecutorService threads = Executors.newCachedThreadPool();
    private volatile Callable<?> call;
    private volatile Object expected;

    protected void use(Callable<?> call, Object expected) {
        this.call = call;
        this.expected = expected;
    }

    public long cpuUs() {
        return ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getProcessCpuTime() / 1000;
    }

    public Load load(int inFlight, double durationMs) throws Exception {
        long start = System.nanoTime();
        Callable<long[]> lane = () -> callUntil(start + (long) (durationMs * 1e6));
        List<Future<long[]>> lanes = threads.invokeAll(Collections.nCopies(inFlight, lane));
        Load load = new Load();
        load.seconds = (System.nanoTime() - start) / 1e9;
        LongStream.Builder all = LongStream.builder();
        for (Future<long[]> done : lanes) LongStream.of(done.get()).forEach(all);
        long[] latencies = all.build().sorted().toArray();
        load.calls = latencies.length;
        load.p99Ms = latencies[(int) (latencies.length * 0.99)] / 1e6;
        return load;
    }

    private long[] callUntil(long end) throws Exception {
        LongStream.Builder latencies = LongStream.builder();
        long calls = 0;
        do {
            long start = System.nanoTime();
            Object reply = call.call();
            latencies.add(System.nanoTime() - start);
            if (calls++ % 1024 == 0 && !expected.equals(reply)) throw new AssertionError("Wrong reply: " + reply);
        } while (System.nanoTime() < end);
        return latencies.build().toArray();
    }
}
