package com.acme.shop;

public class NotFoundException extends Exception {
    private final long id;

    public NotFoundException(String message, long id) {
        super(message);
        this.id = id;
    }

    public long getId() {
        return id;
    }
}
