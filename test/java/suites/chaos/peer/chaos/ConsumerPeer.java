package chaos;

import dubbots.peer.Peer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

public class ConsumerPeer extends Peer {
    /** Starts a Triple provider whose only thread is taken for good, and returns its port. */
    public int provideExhausted() throws IOException {
        CompletableFuture<Void> taken = new CompletableFuture<>();
        protocol("tri").setThreads(1);
        int port = export(Work.class, (id, delayMs, padding) -> {
            taken.complete(null);
            return new CompletableFuture<String>().join();
        }, "tri");
        Work work = refer(Work.class, "tri://127.0.0.1:" + port);
        CompletableFuture.runAsync(() -> work.run("occupant", 0, ""));
        taken.join();
        return port;
    }

    /** Calls at a steady rate from {@code startAt} on, and tells for each call whether it failed or took too long. */
    public List<Boolean> load(String urls, long startAt, int seconds, int perSecond, int hurtMs)
            throws InterruptedException {
        Work work = refer(Work.class, urls);
        ExecutorService threads = Executors.newCachedThreadPool();
        List<CompletableFuture<Boolean>> outcomes = new ArrayList<>();
        while (outcomes.size() < seconds * perSecond) {
            Thread.sleep(Math.max(0, startAt + outcomes.size() * 1000L / perSecond - System.currentTimeMillis()));
            long startedAt = System.currentTimeMillis();
            outcomes.add(CompletableFuture.supplyAsync(() -> work.run("", 0, ""), threads)
                    .handle((answer, failure) -> failure != null || System.currentTimeMillis() - startedAt > hurtMs));
        }
        threads.shutdown();
        return outcomes.stream().map(CompletableFuture::join).toList();
    }

    /** Calls the providers at {@code urls} in turn, and returns each answer or failure. */
    public List<String> call(String urls, int calls) {
        Work work = refer(Work.class, reference -> {
            reference.setUrl(urls);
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
