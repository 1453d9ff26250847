package com.acme.common;

import java.util.List;

public class Page<T> implements java.io.Serializable {
    private List<T> items;
    private long total;
}
