package web;

import java.util.*;
import java.util.concurrent.CompletableFuture;
import org.apache.dubbo.remoting.http12.HttpResult;
import org.springframework.http.*;
import org.springframework.web.bind.annotation.*;

@RequestMapping("/shop")
public interface Shop {
    @GetMapping("/users/{name}")
    User find(@PathVariable String name, @RequestParam(name = "years", defaultValue = "18") int age);

    @PostMapping(path = "/users", consumes = MediaType.APPLICATION_JSON_VALUE)
    @ResponseStatus(HttpStatus.CREATED)
    User create(@RequestBody User user);

    @GetMapping("/search")
    User search(User example);

    @GetMapping
    String whoami(@RequestHeader("x-user") String user, @CookieValue(value = "theme", required = false) String theme);

    @GetMapping("/all")
    Map<String, String> all(@RequestParam Map<String, String> params);

    @CrossOrigin(origins = "https://*.example.com", maxAge = 60)
    @PutMapping("/open")
    String open();

    @GetMapping("/entity/{name}")
    ResponseEntity<User> entity(@PathVariable String name);

    @GetMapping("/result")
    HttpResult<User> result();

    @DeleteMapping("/entity")
    CompletableFuture<ResponseEntity<Void>> forget();

    @PostJson(value = "/composed", params = "v=1")
    User composed(@RequestBody User user);

    @PostJson
    User posted(@RequestBody User user);
}
