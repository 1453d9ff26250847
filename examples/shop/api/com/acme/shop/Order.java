package com.acme.shop;

import jakarta.validation.constraints.NotNull;
import jakarta.validation.constraints.Size;
import java.io.Serializable;
import java.time.LocalDateTime;
import java.util.List;
import lombok.Data;

@Data
public class Order implements Serializable {
    public enum Status { NEW, PLACED, SHIPPED }

    private long buyerId;
    /** Filled in when the order is placed. */
    private User buyer;
    @NotNull
    @Size(min = 1)
    private List<Item> items;
    private Status status;
    private LocalDateTime placedAt;
}
