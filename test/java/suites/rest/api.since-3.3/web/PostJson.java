package web;

import java.lang.annotation.*;
import org.springframework.core.annotation.AliasFor;
import org.springframework.http.*;
import org.springframework.web.bind.annotation.*;

@Retention(RetentionPolicy.RUNTIME)
@RequestMapping(value = "/unused", method = RequestMethod.POST, consumes = MediaType.APPLICATION_JSON_VALUE)
@ResponseStatus(HttpStatus.ACCEPTED)
public @interface PostJson {
    @AliasFor(annotation = RequestMapping.class, attribute = "path")
    String[] value() default "/posted";

    String[] params() default {};
}
