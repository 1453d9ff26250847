package dubbots.peer;

import org.apache.dubbo.common.URL;
import org.apache.dubbo.remoting.ChannelHandler;
import org.apache.dubbo.remoting.Client;
import org.apache.dubbo.remoting.RemotingException;
import org.apache.dubbo.remoting.RemotingServer;
import org.apache.dubbo.remoting.Transporter;

/** Dubbo wraps this around the transporter of the dubbo protocol. It changes addresses only. */
public record LoopbackTransporter(Transporter inner) implements Transporter {
    @Override
    public RemotingServer bind(URL url, ChannelHandler handler) throws RemotingException {
        return inner.bind(Loopback.toBind(url), handler);
    }

    @Override
    public Client connect(URL url, ChannelHandler handler) throws RemotingException {
        return inner.connect(Loopback.toDial(url), handler);
    }
}
