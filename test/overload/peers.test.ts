import { once } from "node:events";
import { connect } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { Echo, gate, recorder, serve, testApp } from "../app/fixture.js";
import { heapBytes } from "../chaos/heap-bytes.js";
import { echoRequest, rawConsumer } from "../dubbo/raw.js";
import { eventually } from "../harness/index.js";

const MIB = 2 ** 20;
const HTTP2_GREETING = Buffer.from("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0", "latin1");
const GREETINGS = {
  nothing: Buffer.alloc(0),
  "half a greeting": HTTP2_GREETING.subarray(0, 10),
  "one dubbo call": echoRequest(""),
  "HTTP/2's greeting": HTTP2_GREETING,
};

const clientOf = (url: string) => testApp().consume(Echo, { url, retries: 0 });

function openMany(port: number, count: number, greeting: Buffer) {
  const sockets = Array.from({ length: count }, () => connect(port, "127.0.0.1").on("error", () => {}));
  for (const socket of sockets) socket.resume().write(greeting);
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
  });
  return { sockets, open: () => sockets.filter(({ destroyed }) => !destroyed).length };
}

test("connections past limits.connections are closed at once, and a consumer that has one goes on", async () => {
  const logger = recorder();
  const { port, url } = await serve({}, { limits: { connections: 101 }, logger });
  const client = clientOf(url);
  await client.echo("");
  const crowd = openMany(port, 400, GREETINGS.nothing);
  await eventually(() => expect(crowd.open()).toBe(100));
  expect(logger.lines.at(-1).message).toContain("limits.connections");
  expect(await client.echo("still served")).toBe("still served");
});

test.each(Object.keys(GREETINGS))("idle connections that have sent %s are closed, and leave nothing", async (what) => {
  const { port } = await serve({}, { heartbeatMs: 60 });
  const idleAway = async () => {
    const crowd = openMany(port, 200, GREETINGS[what]);
    await eventually(() => expect(crowd.open()).toBe(0));
    crowd.sockets.length = 0;
  };
  await idleAway();
  const before = heapBytes();
  await idleAway();
  await idleAway();
  await eventually(() => expect(heapBytes() - before).toBeLessThan(MIB / 2));
});

test("dubbo requests that trickle in hold what they sent, not what they announce", async () => {
  const { port, url } = await serve();
  const client = clientOf(url);
  await client.echo("");
  const before = heapBytes();
  const request = echoRequest("");
  request.writeInt32BE(8 * MIB, 12);
  const { sockets } = openMany(port, 100, request);
  await Promise.all(sockets.map((socket) => once(socket, "connect")));
  for (let trip = 0; trip < 20; trip++) {
    for (const socket of sockets) socket.write("x");
    expect(await client.echo("served")).toBe("served");
  }
  expect(heapBytes() - before).toBeLessThan(8 * MIB);
});

test("dubbo consumers that call and hang up rapidly leave no call running", async () => {
  let running = 0;
  let arrival = gate();
  const { port } = await serve({
    async echo(_, { signal }) {
      running++;
      arrival.open();
      await once(signal, "abort");
      running--;
    },
  });
  for (let visit = 0; visit < 100; visit++) {
    arrival = gate();
    const { socket } = await rawConsumer(port);
    socket.write(Buffer.concat(Array(20).fill(echoRequest(""))));
    await arrival.opened;
    socket.resetAndDestroy();
  }
  await eventually(() => expect(running).toBe(0));
});
