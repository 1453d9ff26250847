import { once } from "node:events";
import { connect as connect2 } from "node:http2";
import { connect } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { gate } from "../app/fixture.js";
import { eventually } from "../harness/index.js";
import { serve } from "./fixture.js";

const http = { idleTimeoutMs: 400, transferTimeoutMs: 400 };
const get = (method) => `GET /test.Notes/${method} HTTP/1.1\r\nhost: a\r\n\r\n`;

function dial(port, text) {
  const socket = connect(port, "127.0.0.1").on("error", () => {});
  onTestFinished(() => void socket.destroy());
  socket.write(text);
  return socket;
}

/** All that the server sends before it hangs up. */
function untilClosed(socket) {
  let text = "";
  socket.on("data", (chunk) => {
    text += chunk;
  });
  return new Promise((resolve) => socket.on("close", () => resolve(text)));
}

function trickle(write) {
  const timer = setInterval(write, 50);
  onTestFinished(() => clearInterval(timer));
}

function session(port) {
  const client = connect2(`http://127.0.0.1:${port}`).on("error", () => {});
  onTestFinished(() => client.destroy());
  return (method, verb = "GET") =>
    client.request({ ":method": verb, ":path": `/test.Notes/${method}` }).on("error", () => {});
}

test("an idle connection is closed, but not one whose call is slow", async () => {
  const { port } = await serve({ say: () => new Promise((resolve) => setTimeout(resolve, 900, "late")) }, { http });
  expect(await untilClosed(dial(port, get("say")))).toMatch(/^HTTP\/1.1 200.*"late"$/s);
});

test("headers that trickle in do not keep a connection open", async () => {
  const socket = dial((await serve({}, { http })).port, "GET / HTTP/1.1\r\n");
  trickle(() => socket.write("a: b\r\n"));
  expect(await untilClosed(socket)).toBe("");
});

test("a body that trickles in gets a 408", async () => {
  const { port } = await serve({}, { http });
  const socket = dial(port, "POST /test.Notes/say HTTP/1.1\r\nhost: a\r\ncontent-length: 100000\r\n\r\n");
  const stream = session(port)("say", "POST");
  const reply = once(stream, "response");
  trickle(() => socket.write(" "));
  stream.write(" ");
  expect(await untilClosed(socket)).toMatch(/^HTTP\/1.1 408.*http\.transferTimeoutMs/s);
  expect((await reply)[0][":status"]).toBe(408);
  await once(stream.resume(), "close");
});

test("a body that is cut off never reaches the method", async () => {
  const calls = [];
  const { port, ask } = await serve({ say: (text) => String(calls.push(text)) });
  await ask("GET /test.Notes/say?text=first");
  await untilClosed(dial(port, "POST /test.Notes/say HTTP/1.1\r\nhost: a\r\ncontent-length: 9\r\n\r\n12").end());
  const request = session(port);
  const stream = request("say", "POST");
  await new Promise((resolve) => stream.write("12", resolve));
  await once(request("say?text=second").resume(), "end");
  stream.destroy(new Error("gone"));
  await once(request("say?text=third").resume(), "end");
  expect(calls).toEqual(["first", "second", "third"]);
});

test.each(["HTTP/1.1", "HTTP/2"])(
  "over %s, a peer that never reads holds a stream back, then loses it",
  async (version) => {
    const ended = gate();
    async function* count(_to, { signal }) {
      let sent = 0;
      try {
        for (; sent < 100_000; sent++) yield "x".repeat(10_000);
      } finally {
        ended.open({ sent, aborted: signal.aborted });
      }
    }
    const { port } = await serve({ count }, { http });
    if (version === "HTTP/2") session(port)("count").pause();
    else dial(port, get("count")).pause();
    const { sent, aborted } = await ended.opened;
    expect(sent).toBeLessThan(5000);
    expect(aborted).toBe(true);
  },
);

test("pipelined calls are answered in order, and a call is aborted when its peer goes", async () => {
  const started = gate();
  const copy = (_note, { signal }) => {
    started.open(signal);
    return once(signal, "abort").then(() => null);
  };
  const { port } = await serve({ copy }, { http });
  expect(await untilClosed(dial(port, get("say?text=one") + get("say?text=two")))).toMatch(/"one".*"two"/s);
  const socket = dial(port, get("copy").repeat(3));
  const signal = await started.opened;
  socket.resetAndDestroy();
  await eventually(() => expect(signal.aborted).toBe(true));
});

test.each([100, 1000])(
  "a peer that pipelines %i requests and reads nothing cannot make replies pile up",
  async (count) => {
    let calls = 0;
    const say = () => {
      calls++;
      return "x".repeat(1_000_000);
    };
    const socket = dial((await serve({ say }, { http })).port, get("say").repeat(count)).pause();
    // Only a write tells a paused socket that its peer has hung up.
    trickle(() => socket.write("\r\n"));
    await new Promise((resolve) => socket.on("close", resolve));
    expect(calls).toBeLessThan(50);
  },
);
