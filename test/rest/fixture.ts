import { request as request1 } from "node:http";
import { connect } from "node:http2";
import { defineService, defineTypes } from "@dubbo-ts/runtime/codegen-v1";
import { Refusal, recorder, testApp } from "../app/fixture.js";

const types = defineTypes({
  "test.Note": { fields: { id: "long", text: "String", tags: "java.util.List<String>", next: "test.Note" } },
  "test.Refusal": { extends: "Exception", exception: Refusal },
});

export const Notes = defineService(types, {
  name: "test.Notes",
  methods: {
    say: { params: { text: "String" }, returns: "String" },
    copy: { params: { note: "test.Note" }, returns: "test.Note" },
    add: { params: { a: "long", b: "long" }, returns: "long" },
    addThree: { name: "add", params: { a: "long", b: "long", c: "long" }, returns: "long" },
    count: { params: { to: "int" }, returns: "String", stream: "server" },
    $hidden: { returns: "String" },
  },
});

export const notes = {
  say: (text) => text,
  copy: (note) => note,
  add: (a, b) => a + b,
  addThree: (a, b, c) => a + b + c,
  async *count(to) {
    for (let n = 1; n <= to; n++) yield `n${n}`;
  },
  $hidden: () => "found",
};

/** Starts an app that provides Notes on loopback. */
export async function serve(handlers = {}, options = {}, provideOptions = {}) {
  const logger = recorder();
  const app = testApp({ logger, ...options, server: { host: "127.0.0.1", port: 0, ...options.server } });
  app.provide(Notes, { ...notes, ...handlers }, provideOptions);
  await app.start();
  const { port } = app.address;
  return { app, port, logger, url: `rest://127.0.0.1:${port}`, ask: (line, more) => ask(port, line, more) };
}

/** Sends a request such as `POST /a/b` exactly as written. A body without a content type is JSON. */
export function ask(port, line, { body, headers = {}, http2 = false } = {}) {
  const [method, path] = line.split(" ");
  const all = { ...(body !== undefined && { "content-type": "application/json" }), ...headers };
  return new Promise((resolve, reject) => {
    const collect = async (status, replyHeaders, stream) => {
      const bytes = Buffer.concat(await stream.toArray());
      const type = replyHeaders["content-type"]?.split(";")[0];
      return { status, type, headers: replyHeaders, bytes, text: bytes.toString() };
    };
    if (!http2) {
      request1({ host: "127.0.0.1", port, method, path, headers: all, agent: false }, (reply) =>
        resolve(collect(reply.statusCode, reply.headers, reply)),
      )
        .on("error", reject)
        .end(body);
      return;
    }
    const session = connect(`http://127.0.0.1:${port}`).on("error", reject);
    const stream = session.request({ ":method": method, ":path": path, ...all }).on("error", reject);
    stream.on("response", (reply) =>
      resolve(collect(reply[":status"], reply, stream).finally(() => session.destroy())),
    );
    if (body !== undefined || !stream.writableEnded) stream.end(body);
  });
}
