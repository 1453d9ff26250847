package com.acme.shop;

import java.io.Serializable;

public record User(long id, String name) implements Serializable {}
