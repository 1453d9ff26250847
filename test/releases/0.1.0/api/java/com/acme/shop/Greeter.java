package com.acme.shop;

import java.util.List;

public interface Greeter {
    String greet(String name);

    long next(long id);

    List<String> names();
}
