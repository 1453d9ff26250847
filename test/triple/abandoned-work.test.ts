/** Calls that end while their compression waits for the thread pool, which these tests can hold up. */
import { once } from "node:events";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test, vi } from "vitest";
import { failureOf, gate } from "../app/fixture.js";
import { Probe } from "../gen/triple/index.js";
import { eventually } from "../harness/eventually.js";
import { bytes, consume, serveProbe } from "./probe.js";
import { framed, outcomeOf, rawClient, rawServer } from "./raw-http2.js";

const pool = vi.hoisted(() => ({ jobs: 0, triedInline: 0, free: Promise.resolve() }));

vi.mock("node:zlib", async (importOriginal) => {
  const zlib = await importOriginal();
  const held =
    (job) =>
    (...args) => {
      pool.jobs++;
      void pool.free.then(() => job(...args));
    };
  const gunzipSync = (...args) => {
    pool.triedInline++;
    return zlib.gunzipSync(...args);
  };
  return { ...zlib, gzip: held(zlib.gzip), gunzip: held(zlib.gunzip), gunzipSync };
});

function holdPool() {
  const { opened, open } = gate();
  Object.assign(pool, { jobs: 0, triedInline: 0, free: opened });
  onTestFinished(() => open());
  return open;
}

const LARGE = 200_000;
const inflating = { body: framed(gzipSync(Buffer.alloc(LARGE, "2800", "hex")), 1), header: "grpc-encoding" };
const compressing = { body: framed("1001"), header: "grpc-accept-encoding" };

test.each([
  ["inflated", "grpc", inflating],
  ["inflated", "grpc-web", inflating],
  ["compressed", "grpc", compressing],
  ["compressed", "grpc-web", compressing],
])("nothing more is %s for %s callers that have gone", async (_verb, type, { body, header }) => {
  const release = holdPool();
  let answers = 0;
  function unary() {
    answers++;
    return { payload: bytes(LARGE) };
  }
  const { port } = await serveProbe({ unary }, { compression: "gzip" });
  const { session, open } = await rawClient(port);
  const call = () => open("Unary", { "content-type": `application/${type}`, [header]: "gzip" }).end(body);
  const streams = Array.from({ length: 4 }, call);
  await eventually(() => expect([pool.triedInline + answers, pool.jobs]).toEqual([4, 2]));
  await Promise.all(streams.map((stream) => stream.close() ?? once(stream.resume(), "close")));
  await new Promise((resolve) => session.ping(resolve));
  release();
  expect((await outcomeOf(call())).body.length).toBeGreaterThan(100);
  expect(pool.jobs).toBe(3);
});

test("a oneway call fails if its stream ends before its request has been compressed", async () => {
  holdPool();
  const { port } = await rawServer((stream) => stream.respond({ ":status": 404 }, { endStream: true }));
  const probe = consume(Probe, port, { compression: "gzip" }, { oneway: true, timeoutMs: 60_000 });
  expect((await failureOf(probe.unary({ payload: bytes(LARGE) }))).code).toBe("unimplemented");
});
