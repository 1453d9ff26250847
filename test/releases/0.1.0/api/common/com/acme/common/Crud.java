package com.acme.common;

public interface Crud<T, ID> {
    T get(ID id);
}
