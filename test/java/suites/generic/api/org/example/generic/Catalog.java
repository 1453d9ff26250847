package org.example.generic;

import java.util.List;
import java.util.concurrent.CompletableFuture;

public interface Catalog {
    Product find(long id);

    Product find(String name);

    /** Describes what arrived. */
    String save(Product product, Product.Kind kind, long[] stock);

    CompletableFuture<Long> sum(List<Long> numbers);

    void remove(long id) throws CatalogException;
}
