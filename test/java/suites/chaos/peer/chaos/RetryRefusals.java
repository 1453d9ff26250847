package chaos;

import org.apache.dubbo.rpc.Filter;
import org.apache.dubbo.rpc.Invocation;
import org.apache.dubbo.rpc.Invoker;
import org.apache.dubbo.rpc.Result;
import org.apache.dubbo.rpc.StatusRpcException;
import org.apache.dubbo.rpc.TriRpcStatus;

/** The filter of docs/reliability.md. Java's failover retries what is thrown, and Triple returns its statuses. */
public class RetryRefusals implements Filter {
    @Override
    public Result invoke(Invoker<?> invoker, Invocation invocation) {
        Result result = invoker.invoke(invocation);
        if (result.getException() instanceof StatusRpcException refusal
                && refusal.getStatus().code == TriRpcStatus.Code.RESOURCE_EXHAUSTED) {
            throw refusal;
        }
        return result;
    }
}
