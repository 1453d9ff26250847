import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { generate } from "@dubbo-ts/codegen";
import { expect, onTestFinished, test } from "vitest";
import { testApp } from "../app/fixture.js";
import { ask } from "./fixture.js";

/** Generates from a file, or from the text of a Java interface called Api. */
async function load(input) {
  const folder = mkdtempSync(join(import.meta.dirname, "../gen/routes-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const file = input.endsWith(".proto") ? input : join(folder, "Api.java");
  if (file !== input) writeFileSync(file, input);
  const { warnings } = await generate({ inputs: [file], out: join(folder, "out"), runtime: "@dubbo-ts/runtime" });
  const module = await import(join(folder, "out/index.ts"));
  const routes = Object.fromEntries(
    module.Api?.methods.map(({ localName, http }) => [localName, http?.filter(({ implicit }) => !implicit)]) ?? [],
  );
  return { module, routes, warnings };
}

test("google.api.http routes are served and called", async () => {
  const { Books } = (await load(join(import.meta.dirname, "books.proto"))).module;
  const app = testApp({ server: { host: "127.0.0.1", port: 0 } });
  app.provide(Books, {
    get: ({ name, view, pages, draft }) => ({ name, note: `${view} ${pages} ${draft}` }),
    update: ({ volume, reason }) => ({ name: volume.name, note: `${volume.note} ${reason}` }),
    create: (volume) => volume,
    burn: ({ name }) => ({ note: `ashes of ${name}` }),
  });
  await app.start();
  const send = async (line, body) => JSON.parse((await ask(app.address.port, line, { body })).text);
  const name = "shelves/1/books/a b";
  const found = { name, note: "1 9007199254740993,2 true" };
  expect(await send("GET /v1/shelves/1/books/a%20b?view=FULL&pages=9007199254740993&pages=2&draft=true")).toEqual(
    found,
  );
  expect(await send("GET /v2/x?name=ignored&view=1")).toEqual({ name: "x", note: "1  false" });
  expect(await send("PATCH /v1/shelves/1/books/a%20b?reason=r", '{"name":"ignored","note":"n"}')).toEqual({
    name,
    note: "n r",
  });
  expect(await send("POST /v2/x", '{"note":"n"}')).toEqual({ name: "x", note: "n" });
  expect(await send("POST /v2/x:burn")).toBe("ashes of x");
  expect(await send("POST /books.Books/Create", '[{"name":"x"}]')).toEqual({ name: "x" });
  expect(await send("GET /v2/x?pages=many")).toMatchObject({
    status: "400",
    message: expect.stringContaining("pages"),
  });
  expect(await send("GET /v2/x?view=FUL")).toEqual({
    status: "400",
    message: 'Bad argument: books.GetRequest.view: the enum books.View has no constant "FUL"',
  });
  // Connect reaches a method whose only routes are its own.
  const connect = { body: '{"name":"x"}', headers: { "connect-protocol-version": "1" } };
  expect((await ask(app.address.port, "POST /books.Books/Burn", connect)).text).toBe('{"note":"ashes of x"}');

  const books = testApp().consume(Books, { url: `rest://127.0.0.1:${app.address.port}` });
  expect(await books.get({ name, view: 1, pages: [9007199254740993n, 2n], draft: true })).toMatchObject(found);
  expect(await books.update({ volume: { name, note: "n" }, reason: "r" })).toMatchObject({ name, note: "n r" });
  expect(await books.burn({ name: "x:y" })).toMatchObject({ note: "ashes of x:y" });
});

test("jakarta's annotations count, with constants, inherited methods and Dubbo 2's content types", async () => {
  const { routes, warnings } = await load(`
    import jakarta.ws.rs.*;
    import jakarta.ws.rs.core.*;
    import org.apache.dubbo.rpc.protocol.rest.support.ContentType;
    interface Base<T> { @DELETE @Path("{id}") void remove(@PathParam("id") T key); }
    @Path(Api.ROOT + "/users") @Produces({ContentType.APPLICATION_JSON_UTF_8, ContentType.TEXT_XML_UTF_8})
    public interface Api extends Base<Long> {
      String ROOT = "/v" + 2;
      @GET @Produces(MediaType.TEXT_PLAIN + ";charset=UTF-8")
      String list(@Context UriInfo uri, @HeaderParam(HttpHeaders.USER_AGENT) String agent);
    }`);
  expect(warnings.filter((warning) => warning.includes("route"))).toEqual([]);
  expect(routes.remove).toEqual([
    {
      path: "/v2/users/{id}",
      methods: ["DELETE"],
      produces: ["application/json", "text/xml"],
      args: { key: { from: "path", name: "id" } },
    },
  ]);
  expect(routes.list).toMatchObject([
    {
      path: "/v2/users",
      produces: [expect.stringMatching(/^text\/plain/)],
      args: { uri: { from: "none" }, agent: { name: "user-agent" } },
    },
  ]);
});

test("Spring's annotations on an interface and on its methods combine", async () => {
  const { routes } = await load(`
    import org.springframework.web.bind.annotation.*;
    import org.springframework.web.multipart.MultipartFile;
    @RequestMapping(path = {"/a", "/b/"}, headers = "x") @CrossOrigin(origins = "https://a.test")
    public interface Api {
      @RequestMapping(value = "c", method = RequestMethod.PUT, headers = "y") @CrossOrigin(allowCredentials = "true")
      void put(@RequestParam("f") MultipartFile file);
    }`);
  const shared = {
    methods: ["PUT"],
    headers: ["x", "y"],
    args: { file: { from: "part", name: "f", required: true } },
    cors: { allowedOrigins: ["https://a.test"], allowedMethods: ["PUT"], allowCredentials: true },
  };
  expect(routes.put).toEqual([
    { path: "/a/c", ...shared },
    { path: "/b/c", ...shared },
  ]);
});

test("an annotation of the API's own stands for those of Spring that it bears", async () => {
  const { routes } = await load(`
    import org.springframework.core.annotation.AliasFor;
    import org.springframework.web.bind.annotation.*;
    @RequestMapping("/v1") @CrossOrigin("https://a.test") @interface Versioned { String value() default "no path"; }
    @RequestMapping(method = RequestMethod.GET, headers = "x") @interface Read {
      @AliasFor("path") String[] value() default {};
      @AliasFor("value") String[] path() default {};
      String[] headers() default "y";
    }
    @Versioned public interface Api { @Read("/a") void a(); @Read(path = "/b", headers = "z") void b(); }`);
  const shared = { methods: ["GET"], cors: { allowedOrigins: ["https://a.test"], allowedMethods: ["GET"] } };
  expect(routes).toEqual({
    a: [{ path: "/v1/a", headers: ["y"], ...shared }],
    b: [{ path: "/v1/b", headers: ["z"], ...shared }],
  });
});

test("a composed annotation's empty default sets nothing", async () => {
  const { routes } = await load(`
    import org.springframework.core.annotation.AliasFor;
    import org.springframework.web.service.annotation.HttpExchange;
    @HttpExchange @interface Call {
      @AliasFor(annotation = HttpExchange.class) String value() default "";
      @AliasFor(annotation = HttpExchange.class) String method() default "";
      @AliasFor(annotation = HttpExchange.class) String contentType() default "";
    }
    @Call("/v1") public interface Api { @Call(value = "/a", method = "GET") void a(); }`);
  expect(routes).toEqual({ a: [{ path: "/v1/a", methods: ["GET"] }] });
});

test("another library's annotation of the same name is no route, and an unknown constant is a warning", async () => {
  const { routes, warnings } = await load(`
    import org.apache.ibatis.annotations.Param;
    import com.acme.Paths;
    public interface Api {
      String find(@Param("x") String id);
      @org.apache.dubbo.remoting.http12.rest.Mapping(Paths.LOST) String lost();
    }`);
  expect(routes).toEqual({ find: undefined, lost: [] });
  expect(warnings).toContainEqual(
    expect.stringMatching(/Api\.java: lost loses an HTTP route, because the value of Paths\.LOST in @Mapping/),
  );
});

test("a field that Jackson ignores is neither filled nor shown", async () => {
  const { module } = await load(`
    import com.fasterxml.jackson.annotation.*;
    public interface Api {
      class Account { @JsonProperty("login") String name; String role; @JsonIgnore String getRole() { return role; } }
      Account save(Account account);
    }`);
  const app = testApp({ server: { host: "127.0.0.1", port: 0 } });
  app.provide(module.Api, { save: ({ name, role }) => ({ name: `${name} ${role}`, role: "secret" }) });
  await app.start();
  expect((await ask(app.address.port, "POST /Api/save", { body: '{"login":"a","role":"admin"}' })).text).toBe(
    '{"login":"a null"}',
  );
});
