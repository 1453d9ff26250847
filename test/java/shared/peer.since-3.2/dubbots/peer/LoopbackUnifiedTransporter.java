package dubbots.peer;

import org.apache.dubbo.common.URL;
import org.apache.dubbo.remoting.ChannelHandler;
import org.apache.dubbo.remoting.RemotingException;
import org.apache.dubbo.remoting.api.connection.AbstractConnectionClient;
import org.apache.dubbo.remoting.api.pu.AbstractPortUnificationServer;
import org.apache.dubbo.remoting.api.pu.PortUnificationTransporter;

/** Dubbo wraps this around the transporter of Triple and of shared ports. It changes addresses only. */
public record LoopbackUnifiedTransporter(PortUnificationTransporter inner) implements PortUnificationTransporter {
    @Override
    public AbstractPortUnificationServer bind(URL url, ChannelHandler handler) throws RemotingException {
        return inner.bind(Loopback.toBind(url), handler);
    }

    @Override
    public AbstractConnectionClient connect(URL url, ChannelHandler handler) throws RemotingException {
        return inner.connect(Loopback.toDial(url), handler);
    }
}
