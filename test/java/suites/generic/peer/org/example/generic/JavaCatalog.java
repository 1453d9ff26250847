package org.example.generic;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Behaves as test/generic/catalog.ts does. */
public class JavaCatalog implements Catalog {
    @Override
    public Product find(long id) {
        Product product = new Product();
        product.setId(id);
        product.setNew(true);
        product.setWeight(2);
        product.setPrice(new BigDecimal("1.50"));
        product.setKind(Product.Kind.TOY);
        product.setTags(new ArrayList<>(List.of("a")));
        return product;
    }

    @Override
    public Product find(String name) {
        return null;
    }

    @Override
    public String save(Product p, Product.Kind kind, long[] stock) {
        return List.of(p.getId(), p.isNew(), p.getWeight() + 0.5, p.getPrice(), p.getKind(), p.getTags().get(0), kind, stock[0])
                .toString();
    }

    @Override
    public CompletableFuture<Long> sum(List<Long> numbers) {
        return CompletableFuture.completedFuture(numbers.stream().mapToLong(Long::longValue).sum());
    }

    @Override
    public void remove(long id) throws CatalogException {
        if (id < 0) throw new CatalogException("no such product");
    }
}
