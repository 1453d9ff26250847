import org.apache.zookeeper.server.quorum.QuorumPeerMain;

/** A ZooKeeper server that halts when stdin closes, so that it cannot outlive the tests. */
public final class ZooKeeperMain {
    public static void main(String[] args) throws Exception {
        new Thread(() -> QuorumPeerMain.main(args)).start();
        System.in.readAllBytes();
        Runtime.getRuntime().halt(0);
    }
}
