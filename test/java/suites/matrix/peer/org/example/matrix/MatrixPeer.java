package org.example.matrix;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dubbots.peer.Peer;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.*;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;

public class MatrixPeer extends Peer {
    private final Cases cases;
    private final Map<String, Object> references = new ConcurrentHashMap<>();
    private final AtomicReference<Optional<Object>> received = new AtomicReference<>();
    private volatile Object reply;

    /** The argument names the class of cases for this version of Dubbo. */
    public MatrixPeer(String[] args) throws ReflectiveOperationException {
        cases = (Cases) Class.forName("org.example.matrix." + args[0]).getDeclaredConstructor().newInstance();
    }

    public Set<String> names() {
        return cases.all.keySet();
    }

    public int provide(String protocol) throws IOException {
        int port = 0;
        for (Class<?> service : cases.services) port = provide(service, protocol);
        return port;
    }

    /** The provider answers with its own value for the case, so that a fault in writing cannot hide one in reading. */
    public void replyWith(String name) {
        reply = cases.all.get(name).sent();
        received.set(null);
    }

    public void assertReceived(String name) {
        assertArrived(name, received.get().orElse(null));
    }

    public void assertEcho(String url, String name) throws Exception {
        assertArrived(name, call(url, name.split(" ")[0], cases.all.get(name).sent()));
    }

    /** As an Object, a value must come back from {@code url} as it does from {@code javaUrl}. */
    public void assertRelay(String url, String javaUrl, String name) throws Exception {
        replyWith(name);
        assertSameValue(call(javaUrl, "any", null), call(url, "any", reply));
    }

    public boolean sendOneObjectTwice(String url) {
        Model.Node node = new Model.Node();
        return ((Matrix) reference(Matrix.class, url)).same(node, node);
    }

    /** Returns the top of the stack. */
    public String assertFailure(String url, String name) {
        Throwable thrown = failure(url, name);
        assertArrived(name, thrown);
        return thrown.getStackTrace()[0].toString();
    }

    public void assertRuntimeException(String url, String name, String message) {
        assertSameValue(new RuntimeException(message), failure(url, name));
    }

    private Throwable failure(String url, String name) {
        return assertThrows(InvocationTargetException.class, () -> call(url, "fail", name)).getCause();
    }

    private <T> int provide(Class<T> service, String protocol) throws IOException {
        InvocationHandler handler = (proxy, method, args) -> {
            if (method.getDeclaringClass() == Object.class) return method.invoke(this, args);
            if (method.getName().equals("fail")) throw (Throwable) cases.all.get(args[0]).sent();
            if (method.getName().equals("same")) return args[0] == args[1];
            received.set(Optional.ofNullable(args[0]));
            return method.getReturnType() == CompletableFuture.class ? CompletableFuture.completedFuture(reply) : reply;
        };
        Object implementation = Proxy.newProxyInstance(service.getClassLoader(), new Class<?>[] {service}, handler);
        return export(service, service.cast(implementation), protocol);
    }

    private Object call(String url, String methodName, Object argument) throws Exception {
        for (Class<?> service : cases.services) {
            for (Method method : service.getMethods()) {
                if (!method.getName().equals(methodName)) continue;
                Object result = method.invoke(reference(service, url), argument);
                return result instanceof CompletableFuture<?> future ? future.get() : result;
            }
        }
        throw new NoSuchMethodException(methodName);
    }

    private Object reference(Class<?> service, String url) {
        return references.computeIfAbsent(service.getName() + url, key -> refer(service, url));
    }

    /** For some lists fastjson2 builds a class of its own choice, whoever sent them. */
    private void assertArrived(String name, Object actual) {
        String described = Description.of(actual)
                .replace("com.alibaba.fastjson2.JSONArray", "java.util.ArrayList")
                .replace("stores=java.util.Arrays$ArrayList", "stores=java.util.ArrayList");
        assertEquals(Description.of(cases.all.get(name).expected()), described);
    }

    private static void assertSameValue(Object expected, Object actual) {
        assertEquals(Description.of(expected), Description.of(actual));
    }
}
