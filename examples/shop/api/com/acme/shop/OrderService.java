package com.acme.shop;

import jakarta.validation.Valid;
import jakarta.validation.constraints.NotNull;

public interface OrderService {
    /** Places an order, and returns it as it was stored. */
    Order place(@NotNull @Valid Order order) throws NotFoundException;
}
