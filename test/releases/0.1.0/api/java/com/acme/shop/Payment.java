package com.acme.shop;

public sealed interface Payment extends java.io.Serializable {
    record Card(String number) implements Payment {}

    enum Free implements Payment { SAMPLE, PRIZE }
}
