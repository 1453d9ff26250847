package com.acme.shop;

import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.*;

public interface Routes {
    @RequestMapping("/spring")
    @CrossOrigin("https://shop.example")
    interface Spring {
        @GetMapping("/orders/{id}")
        String show(@PathVariable("id") long id, @RequestParam(name = "view", defaultValue = "short") String view,
                @RequestHeader("x-tenant") String tenant);

        @PostMapping(path = "/orders", consumes = "application/json")
        @ResponseStatus(HttpStatus.CREATED)
        Order create(@RequestBody Order order);
    }

    @jakarta.ws.rs.Path("/jaxrs")
    interface JaxRs {
        @jakarta.ws.rs.GET
        @jakarta.ws.rs.Path("/double/{n}")
        int twice(@jakarta.ws.rs.PathParam("n") int n);
    }

    interface Basic {
        @org.apache.dubbo.remoting.http12.rest.Mapping("/basic/negate")
        int negate(@org.apache.dubbo.remoting.http12.rest.Param("value") int n);
    }
}
