package com.acme.shop;

public class ShopException extends RuntimeException {
    private int code;
    private String name;

    public static class NotFound extends ShopException {
        private long id;
    }
}
