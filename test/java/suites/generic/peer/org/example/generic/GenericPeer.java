package org.example.generic;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.gson.Gson;
import com.google.gson.JsonParser;
import dubbots.peer.Peer;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;
import org.apache.dubbo.common.beanutil.JavaBeanAccessor;
import org.apache.dubbo.common.beanutil.JavaBeanDescriptor;
import org.apache.dubbo.common.beanutil.JavaBeanSerializeUtil;
import org.apache.dubbo.common.utils.PojoUtils;
import org.apache.dubbo.config.RegistryConfig;
import org.apache.dubbo.config.bootstrap.DubboBootstrap;
import org.apache.dubbo.rpc.service.EchoService;
import org.apache.dubbo.rpc.service.GenericException;
import org.apache.dubbo.rpc.service.GenericService;

public class GenericPeer extends Peer {
    private static final String CATALOG = Catalog.class.getName();
    private static final String[] SAVE_TYPES = {Product.class.getName(), Product.Kind.class.getName(), "long[]"};

    private final Gson gson = new Gson();
    private final Catalog local = new JavaCatalog();
    private final Map<String, GenericService> references = new ConcurrentHashMap<>();

    /** Also provides {@code untyped.Mirror}, which answers with its first argument. */
    public int provide(String protocol) throws IOException {
        export(GenericService.class, (method, types, args) -> args[0], protocol, service -> {
            service.setInterface("untyped.Mirror");
            service.setGeneric("true");
        });
        return export(Catalog.class, local, protocol);
    }

    public void provideThrough(String registry) throws IOException {
        RegistryConfig config = new RegistryConfig(registry);
        DubboBootstrap.getInstance().application(application).registry(config).start();
        export(Catalog.class, local, "dubbo", service -> {
            service.setRegistry(config);
            service.setGroup("java");
        });
    }

    /** Expects of {@code url} what Dubbo's own converters make of the local implementation's values. */
    public void assertMode(String url, String mode) {
        GenericService catalog = generic(CATALOG, url, mode);
        UnaryOperator<Object> form = switch (mode) {
            case "gson" -> gson::toJson;
            case "bean" -> value -> JavaBeanSerializeUtil.serialize(value, JavaBeanAccessor.METHOD);
            default -> PojoUtils::generalize;
        };
        Product product = local.find(7);
        Object found = catalog.$invoke("find", new String[] {"long"}, new Object[] {form.apply(7L)});
        switch (mode) {
            case "gson" -> assertEquals(JsonParser.parseString(gson.toJson(product)), JsonParser.parseString((String) found));
            case "bean" -> assertSameProduct(product, JavaBeanSerializeUtil.deserialize((JavaBeanDescriptor) found));
            case "raw.return" -> assertSameProduct(product, found);
            default -> assertEquals(PojoUtils.generalize(product), found);
        }

        long[] stock = {Long.MAX_VALUE};
        Object[] args = {form.apply(product), form.apply(Product.Kind.BOOK), form.apply(stock)};
        Object saved = catalog.$invoke("save", SAVE_TYPES, args);
        Object expected = local.save(product, Product.Kind.BOOK, stock);
        if (saved instanceof JavaBeanDescriptor bean) assertEquals(expected, bean.getPrimitiveProperty());
        else assertEquals(form.apply(expected), saved);

        Object[] missing = {form.apply(-1L)};
        GenericException thrown = assertThrows(GenericException.class, () -> catalog.$invoke("remove", null, missing));
        assertEquals(CatalogException.class.getName(), thrown.getExceptionClass());
        assertEquals("no such product", thrown.getExceptionMessage());
    }

    public void assertAsyncAndEcho(String url) throws Exception {
        GenericService catalog = generic(CATALOG, url, "true");
        Object[] numbers = {List.of(1, "2", 3L)};
        assertEquals(6L, catalog.$invokeAsync("sum", new String[] {"java.util.List"}, numbers).get());
        assertNull(catalog.$invoke("remove", new String[] {"long"}, new Object[] {1}));
        assertEquals(Map.of("a", 1L), ((EchoService) refer(Catalog.class, url)).$echo(Map.of("a", 1L)));
    }

    public Object invoke(String service, String url, String mode, String method, String type, String argument) {
        return generic(service, url, mode).$invoke(method, new String[] {type}, new Object[] {argument});
    }

    /** Makes a typed call, through a registry if {@code url} names one. */
    public void assertTypedCall(String url) {
        Catalog catalog = refer(Catalog.class, reference -> {
            reference.setScope("remote");
            if (url.startsWith("zookeeper")) reference.setRegistry(new RegistryConfig(url));
            else reference.setUrl(url);
        });
        assertSameProduct(local.find(7), catalog.find(7));
    }

    private void assertSameProduct(Product expected, Object actual) {
        assertEquals(gson.toJson(expected), gson.toJson((Product) actual));
    }

    private GenericService generic(String service, String url, String mode) {
        return references.computeIfAbsent(service + url + mode, key -> refer(GenericService.class, reference -> {
            reference.setInterface(service);
            reference.setGeneric(mode);
            reference.setUrl(url);
        }));
    }
}
