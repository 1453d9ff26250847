import { RpcError } from "@dubbo-ts/runtime";
import { describe, expect, test } from "vitest";
import { Notes, notes, serve } from "./fixture.js";

describe.each([
  ["HTTP/1.1", false],
  ["HTTP/2", true],
])("POST /<service>/<method> over %s", (_name, http2) => {
  test("takes an array of arguments, an object of names, or the only argument", async () => {
    const { ask } = await serve();
    const post = async (path, body) => (await ask(`POST /test.Notes/${path}`, { body, http2 })).text;
    expect(await post("say/", '["Dubbo"]')).toBe('"Dubbo"');
    expect(await post("say", '{"text":"Dubbo"}')).toBe('"Dubbo"');
    expect(await post("say", '"你好"')).toBe('"你好"');
    expect(await post("say", "null")).toBe("null");
    for (const body of ['{"id":7}', '[{"id":7}]', '{"note":{"id":7}}'])
      expect(await post("copy", body)).toBe('{"id":7}');
  });

  test("keeps every digit of a long", async () => {
    const { ask } = await serve();
    const reply = await ask("POST /test.Notes/add", { body: "[9007199254740993, 2]", http2 });
    expect(reply).toMatchObject({ status: 200, type: "application/json", text: "9007199254740995" });
  });

  test("tells overloads apart by their arguments, or by a signature", async () => {
    const { ask } = await serve();
    expect((await ask("POST /test.Notes/add", { body: "[1,2,3]", http2 })).text).toBe("6");
    expect((await ask("POST /test.Notes/add", { body: '{"a":1,"b":2}', http2 })).text).toBe("3");
    expect((await ask("GET /test.Notes/add?a=1&b=2&c=4", { http2 })).text).toBe("7");
    expect((await ask("GET /test.Notes/add~ll?a=1&b=2&c=4", { http2 })).text).toBe("3");
  });

  test("answers bad requests with a status and a message that names the cause", async () => {
    const { ask } = await serve({}, { limits: { payloadBytes: 1000 } });
    const failure = async (line, body, headers) => JSON.parse((await ask(line, { body, headers, http2 })).text);
    expect(await failure("POST /test.Notes/copy", '{"next":{"id":"x"}}')).toEqual({
      status: "400",
      message: 'Bad argument: note.next.id: expected a long, got "x"',
    });
    expect(await failure("POST /test.Notes/copy", "{")).toMatchObject({
      message: expect.stringContaining("not valid JSON"),
    });
    expect((await failure("POST /test.Notes/add", "[1]")).message).toBe("Expected an array of 2 arguments, got 1");
    expect((await failure("POST /test.Notes/nothing", "[]")).status).toBe("404");
    expect((await failure("POST /test.Notes/$hidden", "[]")).status).toBe("404");
    expect((await failure("POST /test.Notes/say", `"${"x".repeat(200_000)}"`)).status).toBe("413");
    expect((await failure("POST /test.Notes/say", "x", { "content-type": "application/pdf" })).status).toBe("415");
    expect((await failure("POST /test.Notes/say", "x", { "content-encoding": "gzip" })).status).toBe("415");
  });

  test("runs the filters, with headers as attachments both ways", async () => {
    const auth = (next) => ({
      async invoke(invocation) {
        if (invocation.attachments.authorization !== "yes") throw new RpcError("unauthenticated", "who are you?");
        return next.invoke(invocation);
      },
    });
    const say = (_text, { attachments, responseAttachments, peer, deadline }) => {
      responseAttachments.seen = attachments["x-trace"];
      return `${peer.protocol} ${peer.host} ${deadline > Date.now()}`;
    };
    const { ask } = await serve({ say }, {}, { filters: [auth] });
    expect(await ask("GET /test.Notes/say", { http2 })).toMatchObject({
      status: 401,
      text: '{"message":"who are you?","status":"401"}',
    });
    const headers = { authorization: "yes", "x-trace": "t1", "tri-service-timeout": "60000" };
    expect(await ask("GET /test.Notes/say", { http2, headers })).toMatchObject({
      text: '"http 127.0.0.1 true"',
      headers: { seen: "t1" },
    });
  });

  test("reaches the only group and version unasked, and lists them when it cannot choose", async () => {
    const { app, ask } = await serve({ say: () => "a1" }, {}, { group: "a", version: "1" });
    const say = async (headers) => JSON.parse((await ask("GET /test.Notes/say", { http2, headers })).text);
    expect(await say()).toBe("a1");
    expect(await say({ "tri-service-version": "2" })).toEqual({
      status: "404",
      message: "service test.Notes:2 is not provided here; provided are a/test.Notes:1",
    });
    app.provide(Notes, { ...notes, say: () => "2" }, { version: "2" });
    expect((await say()).message).toContain("provided are a/test.Notes:1, test.Notes:2");
    expect(await say({ "tri-service-version": "2" })).toBe("2");
    expect(await say({ "rest-service-group": "a", "rest-service-version": "1" })).toBe("a1");
    app.provide(Notes, { ...notes, say: () => "plain" });
    expect(await say()).toBe("plain");
  });

  test("sends a stream as server-sent events", async () => {
    const { ask } = await serve();
    expect(await ask("GET /test.Notes/count?to=2", { http2 })).toMatchObject({
      type: "text/event-stream",
      text: 'data:"n1"\n\ndata:"n2"\n\n',
    });
  });
});

test("HTTP can be turned off, and can be all that a port serves", async () => {
  const off = await serve({}, { server: { protocols: ["dubbo", "tri"] } });
  await expect(off.ask("GET /test.Notes/say")).rejects.toThrow();
  expect((await off.ask("GET /test.Notes/say", { http2: true })).status).toBe(415);
  const only = await serve({}, { server: { protocols: ["http"] } });
  expect((await only.ask("GET /test.Notes/say?text=a", { http2: true })).text).toBe('"a"');
});
