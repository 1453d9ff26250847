package org.example.matrix;

class Cases27 extends Cases {
    Cases27() {
        services.add(Futures.class);
        add("future", list(1L));
    }
}
