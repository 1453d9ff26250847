/** Each known abuse of HTTP/2, against a process of ours that must stay small and go on serving others. */
import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import {
  block,
  frame,
  listen,
  RawPeer,
  request,
  setting,
  uint32,
} from "../../packages/runtime/src/transport/http2/testing/raw-peer.js";
import { Probe } from "../gen/triple/index.js";
import { eventually } from "../harness/eventually.js";
import { consume } from "../triple/probe.js";
import { framed, GRPC } from "../triple/raw-http2.js";

const HEAP_MEGABYTES = 96;
const GROWTH_MEGABYTES = 160;
const TIME_MS = 60_000;
const FLOOD = 100_000;
const [REFUSED_STREAM, CANCEL, ENHANCE_YOUR_CALM] = [7, 8, 11];
const [END_STREAM, END_HEADERS] = [1, 4];
const INITIAL_WINDOW_SIZE = 4;
const NOTHING = "too many frames that carry nothing";

let victim: ChildProcess;
let ports = { port: 0, impatientPort: 0 };
let startMegabytes = 0;

async function ask(...command) {
  victim.send(command);
  return (await once(victim, "message"))[0];
}

beforeAll(async () => {
  const execArgv = ["--import", "tsx", `--max-old-space-size=${HEAP_MEGABYTES}`];
  victim = fork(join(import.meta.dirname, "http2-victim.ts"), { execArgv });
  ports = await ask("start");
  startMegabytes = (await ask("state")).peakMegabytes;
}, TIME_MS);

afterAll(() => void victim.kill());

/** Runs an abuse while another connection makes call after call. */
async function withstand(abuse) {
  const probe = consume(Probe, ports.port, {}, { timeoutMs: TIME_MS });
  await probe.empty({});
  let over = false;
  const bystander = async () => {
    while (!over) await probe.empty({});
  };
  const abused = abuse().finally(() => {
    over = true;
  });
  await Promise.all([abused, bystander()]);
  await probe.empty({});
  expect((await ask("state")).peakMegabytes - startMegabytes).toBeLessThan(GROWTH_MEGABYTES);
}

function dial(port = ports.port, settings = undefined) {
  const peer = RawPeer.dial(port, settings);
  onTestFinished(() => void peer.socket.destroy());
  return peer;
}

const repeat = (bytes, times = FLOOD) => Buffer.alloc(times * bytes.length, bytes);
const streams = (count, make) => Buffer.concat(Array.from({ length: count }, (_, index) => make(2 * index + 1)).flat());
const open = (id, method) => frame("HEADERS", END_HEADERS, id, request(`/interop.Probe/${method}`, GRPC));
const call = (id, method) => [open(id, method), frame("DATA", END_STREAM, id, framed())];

/** 144 KiB that stand for 500 MiB of headers. */
function bomb(id, start) {
  const references = Buffer.alloc(16_384, 0x80 | 62);
  return [
    frame("HEADERS", 0, id, Buffer.concat([start, block({ "x-long": "x".repeat(4000) }, 0x40)])),
    repeat(frame("CONTINUATION", 0, id, references), 7),
    frame("CONTINUATION", END_HEADERS, id, references),
  ];
}

/** Either end may send these while stream 1 is open. */
const FLOODS = [
  ["PING", () => repeat(frame("PING", 0, 0, Buffer.alloc(8))), NOTHING],
  ["SETTINGS", () => repeat(frame("SETTINGS", 0, 0, setting(INITIAL_WINDOW_SIZE, 1))), NOTHING],
  ["settings in one frame", () => frame("SETTINGS", 0, 0, repeat(setting(1, 0), 2000)), "a frame has 2000 settings"],
  ["empty DATA", () => repeat(frame("DATA", 0, 1)), NOTHING],
  ["PRIORITY", () => repeat(frame("PRIORITY", 0, 1, Buffer.alloc(5))), NOTHING],
  ["unknown frames", () => repeat(frame(99, 0, 0)), NOTHING],
  ["windows opened by a byte", () => repeat(frame("WINDOW_UPDATE", 0, 1, uint32(1))), NOTHING],
  ...[0, 16_384].map((bytes) => [
    `CONTINUATION of ${bytes} bytes`,
    () => Buffer.concat([frame("HEADERS", 0, 1), repeat(frame("CONTINUATION", 0, 1, Buffer.alloc(bytes)), 1000)]),
    "more than 8 CONTINUATION frames in a row",
  ]),
];

async function expectHangUp(peer, reason) {
  await peer.until(() => peer.goaway);
  expect(peer.goaway).toEqual({ code: ENHANCE_YOUR_CALM, reason });
  await peer.until(() => false);
}

describe("a provider", { timeout: TIME_MS }, () => {
  test.each(FLOODS)("hangs up on a flood of %s", (_name, flood, reason) =>
    withstand(async () => {
      const peer = dial();
      peer.send(open(1, "Upload"), flood());
      await expectHangUp(peer, reason);
    }),
  );

  test.each([
    ["resets its streams", (id) => frame("RST_STREAM", 0, id, uint32(CANCEL))],
    ["makes it reset them", (id) => frame("WINDOW_UPDATE", 0, id, uint32(0))],
  ])("hangs up on a caller that rapidly %s, and leaves no call running", (_name, reset) =>
    withstand(async () => {
      const peer = dial();
      peer.send(streams(10_000, (id) => [open(id, "Upload"), reset(id)]));
      await expectHangUp(peer, "too many streams were reset");
      await eventually(async () => expect((await ask("state")).running).toBe(0));
    }),
  );

  test("refuses streams past its limit", () =>
    withstand(async () => {
      const peer = dial();
      peer.send(streams(2000, (id) => open(id, "Upload")));
      await peer.sync();
      expect([peer.resetOf(2047), peer.resetOf(2049), peer.resetOf(3999)]).toEqual([undefined, 7, 7]);
    }));

  test("resets HPACK bombs, and serves the next request", () =>
    withstand(async () => {
      const peer = dial();
      peer.send(
        streams(50, (id) => bomb(id, request("/interop.Probe/Empty", GRPC))),
        ...call(101, "Empty"),
      );
      await peer.until(() => peer.frames.some(({ type, id }) => type === "DATA" && id === 101));
      expect([peer.resetOf(1), peer.resetOf(99), peer.gone]).toEqual([ENHANCE_YOUR_CALM, ENHANCE_YOUR_CALM, false]);
    }));

  test("sends a byte for each byte of window, until it hangs up", () =>
    withstand(async () => {
      const peer = dial(ports.port, setting(INITIAL_WINDOW_SIZE, 0));
      const sent = () => peer.frames.filter(({ type }) => type === "DATA").map(({ payload }) => payload.length);
      const byte = frame("WINDOW_UPDATE", 0, 1, uint32(1));
      peer.send(...call(1, "Unary"));
      for (let turn = 1; turn <= 20; turn++) {
        peer.send(byte);
        await peer.until(() => sent().length === turn);
      }
      expect(sent()).toEqual(Array(20).fill(1));
      peer.send(repeat(byte));
      await expectHangUp(peer, NOTHING);
    }));

  const longPath = block(
    { ":method": "POST", ":scheme": "http", ":authority": "a", ":path": `/${"x".repeat(3000)}` },
    0x40,
  );
  const again = Buffer.concat([Buffer.of(0xc1, 0xc0, 0xbf, 0xbe), block(GRPC)]);
  test.each([
    ["endless streams, with the largest windows", () => streams(10, (id) => call(id, "Download"))],
    [
      "300 MiB of errors, which no window limits",
      () => streams(FLOOD, (id) => frame("HEADERS", 5, id, id === 1 ? Buffer.concat([longPath, block(GRPC)]) : again)),
    ],
  ])("stops answering a caller that never reads %s, and then hangs up", (_name, requests) =>
    withstand(async () => {
      const bytes = requests();
      const silences = async () => (await ask("state")).failures.filter((cause) => /^silent/.test(cause)).length;
      const before = await silences();
      const peer = dial(ports.impatientPort, setting(INITIAL_WINDOW_SIZE, 2 ** 31 - 1));
      peer.socket.pause();
      peer.send(frame("WINDOW_UPDATE", 0, 0, uint32(2 ** 31 - 2 ** 16)), bytes);
      await eventually(async () => expect(await silences()).toBe(before + 1));
    }),
  );

  test("hangs up on a caller that pings and does not read", () =>
    withstand(async () => {
      const peer = dial(ports.port, setting(INITIAL_WINDOW_SIZE, 2 ** 31 - 1));
      peer.socket.pause();
      peer.send(frame("WINDOW_UPDATE", 0, 0, uint32(2 ** 31 - 2 ** 16)), ...call(1, "Download"));
      await eventually(async () => {
        peer.send(repeat(frame("PING", 0, 0, Buffer.alloc(8)), 100));
        expect((await ask("state")).failures).toContain("the peer asks for answers and does not read them");
      });
    }));
});

describe("a consumer", { timeout: TIME_MS }, () => {
  const STATUS = block({ ":status": "200", ...GRPC });

  async function callAbuser(answer) {
    let requests = 0;
    const port = await listen((socket) => {
      const peer = RawPeer.accept(socket, setting(INITIAL_WINDOW_SIZE, 0));
      peer.onFrame = ({ type, id }) => type === "HEADERS" && ++requests && peer.send(...answer(id));
    });
    return { ...(await ask("call", port)), requests };
  }

  test.each(FLOODS)("hangs up on a flood of %s", (_name, flood, reason) =>
    withstand(async () => {
      const outcome = await callAbuser(() => [frame("HEADERS", END_HEADERS, 1, STATUS), flood()]);
      expect(outcome).toMatchObject({ code: "unavailable", message: expect.stringContaining(reason) });
    }),
  );

  test("hangs up on a flood of interim responses", () =>
    withstand(async () => {
      const outcome = await callAbuser(() => [repeat(frame("HEADERS", END_HEADERS, 1, block({ ":status": "103" })))]);
      expect(outcome).toMatchObject({ code: "unavailable", message: expect.stringContaining(NOTHING) });
    }));

  test("fails the call that an HPACK bomb answers", () =>
    withstand(async () => expect((await callAbuser((id) => bomb(id, STATUS))).code).toBe("resource_exhausted")));

  test.each([
    ["resets every stream", (id) => frame("RST_STREAM", 0, id, uint32(REFUSED_STREAM)), 1],
    ["meets every stream with GOAWAY", () => frame("GOAWAY", 0, 0, Buffer.alloc(8)), 6],
  ])("gives up on a provider that %s", (_name, refuse, requests) =>
    withstand(async () => {
      expect(await callAbuser((id) => [refuse(id)])).toMatchObject({ code: "unavailable", requests });
    }),
  );
});
