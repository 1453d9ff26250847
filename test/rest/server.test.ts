import { once } from "node:events";
import { createServer } from "node:http";
import { RpcError } from "@dubbo-ts/runtime";
import express from "express";
import { describe, expect, onTestFinished, test } from "vitest";
import { gate, Refusal, testApp } from "../app/fixture.js";
import { ask, Notes, notes, serve } from "./fixture.js";

const type = (name) => ({ "content-type": name });

describe("routes given in provide()", () => {
  test("replace the generated ones, or remove them", async () => {
    const http = {
      say: [
        { path: "/say/{text}", methods: ["GET"] },
        { path: "/tell", args: { text: { from: "header", name: "X-Text" } } },
      ],
      copy: false,
    };
    const { ask } = await serve({}, {}, { http });
    expect((await ask("GET /say/a")).text).toBe('"a"');
    expect((await ask("GET /tell", { headers: { "x-text": "b" } })).text).toBe('"b"');
    expect((await ask("POST /say/a")).headers.allow).toBe("GET");
    for (const line of ["GET /test.Notes/say", "GET /test.Notes/copy"]) expect((await ask(line)).status).toBe(404);
    expect((await (await serve({}, {}, { http: false })).ask("GET /test.Notes/say")).status).toBe(404);
  });

  test.each([
    [
      { say: { path: "/a/{x}" }, copy: { path: "/a/{y}" } },
      "the route /a/{y} of test.Notes.copy: it clashes with the route /a/{x} of test.Notes.say",
    ],
    [{ say: { path: "/a/{x" } }, "a { is never closed"],
    [{ say: { path: "/a/{x:(?=a)}" } }, "of test.Notes.say: error parsing regexp"],
    [{ say: { args: { txet: { from: "path" } } } }, "the method has no parameter txet"],
    [
      { say: { cors: { allowedOrigins: ["*"], allowCredentials: true } } },
      "cannot allow credentials from every origin",
    ],
    [{ sya: false }, "did you mean say?"],
    [{ say: [{ pth: "/a" }] }, "unknown option http.say[0].pth"],
  ])("%j is reported at start", (http, message) => expect(serve({}, {}, { http })).rejects.toThrow(message));

  test("may share a path if a condition tells them apart, and the narrower one wins", async () => {
    const http = {
      say: { path: "/a" },
      copy: { path: "/a", params: ["id"] },
      add: { path: "/a", produces: ["text/csv"] },
    };
    const { ask } = await serve({}, {}, { http });
    expect((await ask("GET /a?text=x", { headers: { accept: "application/json" } })).text).toBe('"x"');
    expect((await ask("GET /a?id=1")).text).toBe('{"id":1}');
    expect(await ask("GET /a?a=1&b=2", { headers: { accept: "text/*" } })).toMatchObject({
      type: "text/csv",
      text: "3",
    });
  });
});

test.each([
  [{ trailingSlashMatch: false }, "/test.Notes/say/", 404],
  [{ suffixPatternMatch: false }, "/test.Notes/say.txt", 404],
  [{ caseSensitiveMatch: false }, "/TEST.notes/Say", 200],
  [{ enableDefaultMapping: false }, "/test.Notes/say", 404],
  [{ contextPath: "/api/" }, "/api/test.Notes/say", 200],
])("with %j, %s gives %i", async (http, path, status) => {
  expect((await (await serve({}, { http })).ask(`GET ${path}`)).status).toBe(status);
  expect((await (await serve()).ask(`GET ${path}`)).status).toBe(status === 200 ? 404 : 200);
});

test("the reply's type is chosen by Accept, the format parameter, the suffix, then JSON", async () => {
  const { ask } = await serve({}, { http: { formatParameterName: "as" } });
  const typeOf = async (path, accept) =>
    (await ask(`GET /test.Notes/${path}`, { headers: accept ? { accept } : {} })).type;
  expect(await typeOf("say.txt?as=yml", "application/xml")).toBe("application/xml");
  expect(await typeOf("say.txt?as=yml")).toBe("application/yaml");
  expect(await typeOf("say.txt")).toBe("text/plain");
  expect(await typeOf("say")).toBe("application/json");
  for (const path of ["say.html", "say.js", "say.svg"]) expect(await typeOf(path)).toMatch(/plain|json/);
});

describe("bodies", () => {
  const note = '{"id":9007199254740993,"tags":["no","<a,b>"],"text":"1.0"}';

  test.each(["xml", "yaml"])("%s is read back as it was written", async (format) => {
    const { ask } = await serve();
    const { text, headers } = await ask(`POST /test.Notes/copy.${format}`, { body: note });
    expect((await ask("POST /test.Notes/copy.json", { body: text, headers: type(headers["content-type"]) })).text).toBe(
      note,
    );
  });

  test("a form is read in its charset", async () => {
    const { ask } = await serve();
    const headers = type("application/x-www-form-urlencoded; charset=GBK");
    expect((await ask("POST /test.Notes/say", { body: "text=%C4%E3+%BA%C3", headers })).text).toBe('"你 好"');
    expect((await ask("POST /test.Notes/say", { body: "a", headers: type("text/plain; charset=nope") })).status).toBe(
      415,
    );
  });

  const laughs = Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}, *a${n}, *a${n}]`);
  test.each([
    ["a DTD", "application/xml", '<!DOCTYPE note SYSTEM "note.dtd"><note/>', 400],
    ["deep XML", "application/xml", `${"<next>".repeat(50_000)}${"</next>".repeat(50_000)}`, 400],
    ["long XML", "application/xml", `<a>${"<b/>".repeat(300_000)}</a>`, 413],
    ["multiplying aliases", "application/yaml", ["a0: &a0 [x]", ...laughs].join("\n"), 400],
    ["a cycle", "application/yaml", "&a { next: *a }", 400],
    ["deep YAML", "application/yaml", "[".repeat(20_000), 400],
    ["deep JSON", "application/json", "[".repeat(100_000), 400],
    ["a huge index", "application/x-www-form-urlencoded", "tags[2000000000]=x", 400],
    ["indices far apart", "application/x-www-form-urlencoded", "tags[9000]=x&next.tags[9000]=x", 400],
    ["a deep name", "application/x-www-form-urlencoded", `${"next.".repeat(50_000)}id=1`, 400],
    ["very many fields", "application/x-www-form-urlencoded", "a&".repeat(20_000), 413],
    ["no boundary", "multipart/form-data", "x", 400],
    [
      "a cut part",
      "multipart/form-data; boundary=B",
      '--B\r\nContent-Disposition: form-data; name="a"; filename="a"\r\n\r\nx',
      400,
    ],
  ])("%s is refused", async (_name, contentType, body, status) => {
    const { ask } = await serve();
    expect((await ask("POST /test.Notes/copy", { body, headers: type(contentType) })).status).toBe(status);
  });

  test("no name in a request reaches a prototype", async () => {
    const { ask } = await serve();
    await ask("GET /test.Notes/copy?__proto__.polluted=1&constructor[prototype][polluted]=1", {
      headers: { "rest-service-__proto__": "1" },
    });
    await ask("POST /test.Notes/copy", {
      body: "<a><__proto__><polluted>1</polluted></__proto__></a>",
      headers: type("text/xml"),
    });
    await ask("POST /test.Notes/copy", { body: "__proto__: { polluted: 1 }", headers: type("text/yaml") });
    expect({}.polluted).toBeUndefined();
  });
});

describe("a handler", () => {
  test("reads the request, and sets the status, headers and the content type", async () => {
    function say(_text, { http: { request, response } }) {
      response.status = 201;
      response.setHeader("Set-Cookie", ["a=1", "b=2"]);
      response.setHeader("content-type", "text/html");
      return [
        request.method,
        request.url,
        request.query.get("q"),
        request.cookies.get("c"),
        request.headers.h,
        request.body.length,
      ].join();
    }
    const { ask } = await serve({ say });
    expect(await ask("PUT /test.Notes/say?q=1", { body: '"x"', headers: { cookie: "c=2", h: "3" } })).toMatchObject({
      status: 201,
      headers: { "set-cookie": ["a=1", "b=2"], "content-type": "text/html; charset=utf-8" },
      text: "PUT,/test.Notes/say?q=1,1,2,3,3",
    });
  });

  test("cannot be made to split a header or an event", async () => {
    const say = (text, { http }) =>
      text.startsWith("/") ? http.response.redirect(text) : http.response.setHeader("a", text);
    async function* count() {
      yield "a\r\n\r\nevent: b";
    }
    const { ask } = await serve({ say, count });
    expect((await ask("GET /test.Notes/say?text=/%0D%0Ab:+c")).headers.location).toBe("/%0D%0Ab:%20c");
    expect((await ask("GET /test.Notes/say?text=a%0D%0Ab:+c")).status).toBe(500);
    expect((await ask("GET /test.Notes/count.txt")).text).toBe("data:a\ndata:\ndata:event: b\n\n");
  });

  test("that throws is logged, and its message shown only if verbose is on", async () => {
    const handlers = { say: () => Promise.reject(new Error("secret")), copy: () => ({ id: "x" }) };
    const quiet = await serve(handlers);
    expect((await quiet.ask("GET /test.Notes/say")).text).not.toContain("secret");
    expect((await quiet.ask("GET /test.Notes/copy")).status).toBe(500);
    expect(quiet.logger.lines.map(({ err }) => err.message)).toEqual(["secret", 'result.id: expected a long, got "x"']);
    expect((await (await serve(handlers, { http: { verbose: true } })).ask("GET /test.Notes/say")).text).toContain(
      "secret",
    );
  });

  test("has its exceptions mapped by mapError", async () => {
    const errors = {
      a: new Refusal("no"),
      b: new RangeError("far"),
      c: new RpcError("aborted", "x"),
      d: new TypeError("bad"),
    };
    function mapError(error) {
      if (error instanceof TypeError) return { status: 99 };
      if (error instanceof Refusal) return { status: 422 };
      return error instanceof RangeError
        ? { status: 416, headers: { "retry-after": "1" }, body: { far: 1n } }
        : undefined;
    }
    const { ask } = await serve({ say: (key) => Promise.reject(errors[key]) }, { http: { mapError } });
    expect(await ask("GET /test.Notes/say?text=a")).toMatchObject({
      status: 422,
      text: '{"message":"no","status":"422"}',
    });
    expect(await ask("GET /test.Notes/say?text=b")).toMatchObject({
      status: 416,
      headers: { "retry-after": "1" },
      text: '{"far":"1"}',
    });
    expect((await ask("GET /test.Notes/say?text=c")).status).toBe(409);
    expect((await ask("GET /test.Notes/say?text=d")).status).toBe(500);
  });

  test("counts towards limits.concurrentCalls, and is waited for by stop()", async () => {
    const [started, release] = [gate(), gate()];
    const say = () => {
      started.open();
      return release.opened;
    };
    const { ask, app } = await serve({ say }, { limits: { concurrentCalls: 1 }, drainTimeoutMs: 20_000 });
    const first = ask("GET /test.Notes/say", { headers: { connection: "keep-alive" } });
    await started.opened;
    expect((await ask("GET /test.Notes/say")).status).toBe(429);
    const stopped = app.stop();
    setTimeout(release.open, 100, "done");
    expect(await first).toMatchObject({ text: '"done"', headers: { connection: "close" } });
    await stopped;
  });
});

test.each([
  [["https://a.test"], "https://a.test", 200],
  [["https://a.test"], "https://a.test.b.test", 403],
  [["https://*.a.test"], "https://x.y.a.test", 200],
  [["https://*.a.test"], "https://xa.test", 403],
  [["http://localhost:[*]"], "http://localhost:8080", 200],
  [["http://localhost:[80,81]"], "http://localhost:8080", 403],
  [undefined, "https://a.test", 403],
])("CORS with the origins %j answers %s with %i", async (allowedOrigins, origin, status) => {
  const { ask } = await serve({}, { http: { cors: { allowedOrigins, allowCredentials: true } } });
  const reply = await ask("GET /test.Notes/say", { headers: { origin } });
  expect([reply.status, reply.headers["access-control-allow-origin"]]).toEqual([
    status,
    status === 200 ? origin : undefined,
  ]);
});

describe("httpHandler", () => {
  async function mount(wrap) {
    const app = testApp({ server: false });
    app.provide(Notes, notes);
    await app.start();
    const server = createServer(wrap(app.httpHandler));
    onTestFinished(() => void server.close());
    await once(server.listen(0, "127.0.0.1"), "listening");
    return (line, more) => ask(server.address().port, line, more);
  }

  test("is a request listener", async () => {
    const send = await mount((handler) => handler);
    expect((await send("POST /test.Notes/add", { body: "[9007199254740993,0]" })).text).toBe("9007199254740993");
    expect((await send("GET /other")).status).toBe(404);
  });

  test("leaves other paths, with their bodies, to Express", async () => {
    const send = await mount((handler) =>
      express()
        .use("/api", handler)
        .use(express.json(), (request, response) => response.json(request.body)),
    );
    expect((await send("GET /api/test.Notes/say?text=a")).text).toBe('"a"');
    expect((await send("POST /api/other", { body: "[1]" })).text).toBe("[1]");
  });

  test("works after a body parser, unless that has rounded a long", async () => {
    const send = await mount((handler) => express().use(express.json(), express.urlencoded(), handler));
    expect((await send("POST /test.Notes/add", { body: "[1,2]" })).text).toBe("3");
    expect(
      (await send("POST /test.Notes/say", { body: "text=a", headers: type("application/x-www-form-urlencoded") })).text,
    ).toBe('"a"');
    expect((await send("POST /test.Notes/add", { body: "[9007199254740993,0]" })).status).toBe(500);
  });
});
