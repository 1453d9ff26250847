import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test, vi } from "vitest";
import { Echo, serve, testApp } from "./fixture.js";

test.each(["dubbo", "tri", "rest"])("a connection over %s is served while a test fakes the timers", async (scheme) => {
  const { port } = await serve();
  const client = testApp().consume(Echo, { url: `${scheme}://127.0.0.1:${port}` });
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  expect(await client.echo("hi")).toBe("hi");
});

test("a caller that half-closes after its request, as netcat does, gets a reply that is ready at once", async () => {
  const { port } = await serve();
  const path = "/test.Echo/echo?text=hi";
  await (await fetch(`http://127.0.0.1:${port}${path}`)).text();
  expect(await text(connect(port, "127.0.0.1").end(`GET ${path} HTTP/1.0\r\n\r\n`))).toMatch(/200 OK.*"hi"$/s);
});
