package org.example.matrix;

import java.util.List;
import java.util.concurrent.CompletableFuture;

public interface Futures {
    CompletableFuture<List<Long>> future(List<Long> value);
}
