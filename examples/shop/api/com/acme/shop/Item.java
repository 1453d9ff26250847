package com.acme.shop;

import java.io.Serializable;
import java.math.BigDecimal;

public record Item(long sku, int quantity, BigDecimal price) implements Serializable {}
