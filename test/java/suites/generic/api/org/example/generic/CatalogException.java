package org.example.generic;

public class CatalogException extends Exception {
    public CatalogException(String message) {
        super(message);
    }
}
