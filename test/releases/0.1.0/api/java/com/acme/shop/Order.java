package com.acme.shop;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonProperty;
import jakarta.validation.Valid;
import jakarta.validation.constraints.*;
import java.util.List;

/** What a buyer asks for. */
public class Order implements java.io.Serializable {
    public static final int MAX_ITEMS = 4 * 25;
    public static final long FIRST_ID = 1L << 60;

    private long id;
    @NotBlank @JsonProperty("buyer_name") private String buyer;
    @JsonIgnore private String secret;
    private Status status;
    @Size(max = MAX_ITEMS) private List<@NotNull @Valid Item> items;
    private Payment payment;
    private Order parent;
    private transient Object cache;

    public enum Status { OPEN, PAID, @Deprecated LOST }

    public static class Item implements java.io.Serializable {
        @Pattern(regexp = "[A-Z]+") private String sku;
        @Min(1) private int quantity;
    }

    public static class Gift extends Item {
        private String greeting;
    }
}
