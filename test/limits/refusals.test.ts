/** At each limit a call passes. Just past it, the refusal names the option, and the provider goes on serving. */
import { once } from "node:events";
import { connect as connectSocket } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { failureOf, gate, recorder, serve } from "../app/fixture.js";
import { nested, serveStore } from "./fixture.js";

describe.each(["dubbo", "tri", "rest"])("over %s", (protocol) => {
  async function expectRefusal(client, call, option) {
    expect((await failureOf(call)).message).toContain(option);
    expect(await client.text("alive")).toBe("alive");
  }

  describe.each(["provider", "consumer"])("the %s's", (side) => {
    async function clientWith(limits, handlers = {}) {
      const store = await serveStore(side === "provider" ? limits : {}, handlers);
      return store.connect(protocol, side === "consumer" ? limits : {});
    }

    test("limits.payloadBytes, for a request and for a reply", async () => {
      const client = await clientWith({ payloadBytes: 10_000 }, { any: (length) => "x".repeat(length) });
      expect(await client.text("x".repeat(9500))).toHaveLength(9500);
      await expectRefusal(client, client.text("x".repeat(10_001)), "limits.payloadBytes (10000)");
      await expectRefusal(client, client.any(10_001), "limits.payloadBytes (10000)");
    });

    test("limits.nestingDepth", async () => {
      const client = await clientWith({ nestingDepth: 20 });
      expect(await client.any(nested(19))).toEqual(nested(19));
      await expectRefusal(client, client.any(nested(21)), "limits.nestingDepth (20)");
    });
  });

  test("limits.concurrentCalls", async () => {
    const [entered, release] = [gate(), gate()];
    const hold = () => {
      entered.open();
      return release.opened;
    };
    const client = await (await serveStore({ concurrentCalls: 1 }, { any: hold })).connect(protocol);
    const held = client.any(1);
    await entered.opened;
    const refused = await failureOf(client.text("x"));
    expect(refused).toMatchObject({ code: "resource_exhausted" });
    expect(refused.message).toContain("limits.concurrentCalls (1)");
    release.open(7);
    expect(await held).toBe(7);
    expect(await client.text("alive")).toBe("alive");
  });
});

test.each([
  ["application/json", "limits.nestingDepth", "[".repeat(100_000) + "]".repeat(100_000)],
  ["application/yaml", "more than 256 deep", "[".repeat(20_000) + "]".repeat(20_000)],
  ["application/yaml", "more than 256 deep", "- ".repeat(32_000)],
  ["application/xml", "more than 512 deep", "<a>".repeat(100_000) + "</a>".repeat(100_000)],
  ["application/xml", "more than 512 deep", '<a b="/>">/><!--</a>--><![CDATA[</a>]]><?x </a>?>'.repeat(1000)],
])("with limits.nestingDepth at its highest, deep %s is refused: %s", async (type, cause, body) => {
  const store = await serveStore({ nestingDepth: 1000 });
  const post = (text) =>
    fetch(`http://127.0.0.1:${store.port}/test.Store/any`, {
      method: "POST",
      headers: { "content-type": type },
      body: text,
    });
  expect(await (await post(body)).json()).toEqual({ status: "400", message: expect.stringContaining(cause) });
  expect(await (await store.connect("rest")).text("alive")).toBe("alive");
});

test("limits.connections", async () => {
  const logger = recorder();
  const { port } = await serve({}, { limits: { connections: 1 }, logger });
  const open = async () => {
    const socket = connectSocket(port, "127.0.0.1").on("error", () => {});
    onTestFinished(() => void socket.destroy());
    await once(socket, "connect");
    return socket;
  };
  const [first, second] = [await open(), await open()];
  await once(second.resume(), "close");
  expect(logger.lines.map(({ message }) => message).join()).toContain("limits.connections");
  first.write("GET /test.Echo/echo?text=alive HTTP/1.1\r\nhost: test\r\n\r\n");
  expect(String(await once(first, "data"))).toMatch(/^HTTP\/1.1 200/);
});
