package web;

import java.util.*;
import org.apache.dubbo.remoting.http12.HttpMethods;
import org.apache.dubbo.remoting.http12.rest.Mapping;
import org.apache.dubbo.remoting.http12.rest.Param;
import org.apache.dubbo.remoting.http12.rest.ParamType;

/** Each method answers with its name and its arguments. */
@Mapping("/r")
public interface Routes {
    @Mapping("/items/new")
    String literal();

    @Mapping("/items/{id}")
    String variable(@Param(type = ParamType.PathVariable) String id);

    @Mapping("/files/{name:[a-z]+}-{version:\\d+}.jar")
    String regex(@Param(type = ParamType.PathVariable) String name, @Param(type = ParamType.PathVariable) int version);

    @Mapping("/files/{*path}")
    String rest(@Param(type = ParamType.PathVariable) String path);

    @Mapping({"/w/a?c", "/w/*.png", "/w/*/x", "/deep/**", "/mid/**/end"})
    String wildcard();

    @Mapping("/matrix/{car}")
    String matrix(@Param(type = ParamType.PathVariable) String car, @Param(type = ParamType.MatrixVariable) List<String> color);

    @Mapping(path = "/verb", method = HttpMethods.GET)
    String get();

    @Mapping(path = "/verb", method = {HttpMethods.PUT, HttpMethods.PATCH})
    String put();

    @Mapping(path = "/params", params = {"mode=fast", "!slow"})
    String params();

    @Mapping(path = "/headers", headers = "x-api=2")
    String headers();

    @Mapping(path = "/consumes", consumes = "text/*")
    String text(@Param(type = ParamType.Body) String text);

    @Mapping(path = "/produces", produces = "text/plain")
    String produces();

    @Mapping("/query")
    String query(@Param("q") String text, @Param(defaultValue = "7") int page, @Param(required = false) Long after);

    @Mapping("/cookie")
    String cookie(@Param(type = ParamType.Cookie) String session);

    @Mapping("/form")
    String form(@Param(type = ParamType.Form) String name, @Param(type = ParamType.Form) List<Integer> n);

    @Mapping("/part")
    String part(@Param(type = ParamType.Part) byte[] file, @Param(type = ParamType.Form) String note);

    @Mapping("/bytes")
    byte[] bytes(@Param(type = ParamType.Body) byte[] body);

    String unmapped(String name);
}
