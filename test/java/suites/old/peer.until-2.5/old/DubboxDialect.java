package old;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.reflect.Proxy;
import java.util.concurrent.Callable;
import org.apache.dubbo.common.URL;
import org.apache.dubbo.common.serialize.ObjectInput;
import org.apache.dubbo.common.serialize.ObjectOutput;
import org.apache.dubbo.common.serialize.Serialization;

/**
 * Dubbox is a fork of 2.5.3 that is not in Maven Central. With the system property {@code peer.dubbox}, this wrapper
 * makes 2.5.3 write and expect its int before the fifth string of a body, which only a request has.
 */
public record DubboxDialect(Serialization inner) implements Serialization {
    @Override
    public byte getContentTypeId() {
        return inner.getContentTypeId();
    }

    @Override
    public String getContentType() {
        return inner.getContentType();
    }

    @Override
    public ObjectOutput serialize(URL url, OutputStream stream) throws IOException {
        ObjectOutput output = inner.serialize(url, stream);
        return beforeFifth("writeUTF", ObjectOutput.class, output, () -> {
            output.writeInt(-1);
            return null;
        });
    }

    @Override
    public ObjectInput deserialize(URL url, InputStream stream) throws IOException {
        ObjectInput input = inner.deserialize(url, stream);
        return beforeFifth("readUTF", ObjectInput.class, input, () -> {
            if (input.readInt() != -1) throw new IOException("expected -1");
            return null;
        });
    }

    private static <T> T beforeFifth(String name, Class<T> type, T target, Callable<?> step) {
        if (!Boolean.getBoolean("peer.dubbox")) return target;
        int[] count = {0};
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, (self, method, args) -> {
            if (method.getName().equals(name) && ++count[0] == 5) step.call();
            return method.invoke(target, args);
        }));
    }
}
