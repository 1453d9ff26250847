import { expect, test } from "vitest";
import { failureOf } from "../app/fixture.js";
import { Probe } from "../gen/triple/index.js";
import { consume, probeImplementation, serve, serveProbe } from "./probe.js";
import { framed, rawClient, rawServer, reply } from "./raw-http2.js";

const numbered = (receivedBytes: number, key) => [
  Probe,
  { ...probeImplementation().implementation, unary: () => ({ receivedBytes }) },
  key,
];

test("group and version choose the service, and a wrong one is refused with those that are provided", async () => {
  const keys = [{ group: "零售", version: "1.0.0" }, { version: "2.0.0" }];
  const { port } = await serve(keys.map((key, index) => numbered(index, key)));
  for (const [index, key] of keys.entries()) {
    expect((await consume(Probe, port, {}, key).unary({})).receivedBytes).toBe(index);
  }
  for (const key of [{ version: "3.0.0" }, { group: "零售" }, {}]) {
    expect(await failureOf(consume(Probe, port, {}, key).unary({}))).toMatchObject({
      code: "unimplemented",
      message: expect.stringContaining("provided are 零售/interop.Probe:1.0.0, interop.Probe:2.0.0"),
    });
  }
});

test("a group and a version travel as they are wherever a header allows, since Java does not decode them", async () => {
  let sent: unknown;
  const raw = await rawServer((stream, headers) => {
    sent = headers;
    reply(stream);
  });
  await consume(Probe, raw.port, {}, { group: "top 5%", version: "1.0.0+7" }).unary({});
  expect(sent).toMatchObject({ "tri-service-group": "top 5%", "tri-service-version": "1.0.0+7" });
  const keys = ["%41", "A", "%é", "5%"].map((group) => ({ group }));
  const { port } = await serve(keys.map((key, index) => numbered(index, key)));
  for (const [index, key] of keys.entries()) {
    expect((await consume(Probe, port, {}, key).unary({})).receivedBytes).toBe(index);
  }
});

test("a call that names neither reaches the only service, but one that names another does not", async () => {
  const { port } = await serve([numbered(7, { group: "a", version: "1.0.0" })]);
  expect((await consume(Probe, port).unary({})).receivedBytes).toBe(7);
  expect(await failureOf(consume(Probe, port, {}, { version: "2.0.0" }).unary({}))).toMatchObject({
    code: "unimplemented",
  });
});

test("a protobuf service also answers to Java's names for it and its methods", async () => {
  const { call } = await rawClient((await serveProbe()).port);
  expect((await call("", framed(), { ":path": "/triple.stub.Probe/empty" })).status).toBe(0);
  for (const name of ["constructor", "__proto__", ""]) expect((await call(name, framed())).status).toBe(12);
});

test("any attachment reaches the provider and comes back, and a bad key harms only its call", async () => {
  const probe = consume(Probe, (await serveProbe()).port);
  const attachments = { EchoName: " 世界\n", "echo.empty": "", "Echo-bin": "text", echoBytes: Uint8Array.of(1, 2) };
  expect(await failureOf(probe.unary({}, { attachments: { "a b": "c" } }))).toMatchObject({ code: "invalid_argument" });
  let echoed: unknown;
  await probe.unary({}, { attachments, onAttachments: (received) => (echoed = received) });
  expect(echoed).toEqual(attachments);
});

test("hundreds of attachments pass, and response attachments that cannot be sent fail the call", async () => {
  const probe = consume(
    Probe,
    (
      await serveProbe({
        empty(_nothing, { responseAttachments }) {
          responseAttachments.large = "x".repeat(100_000);
          return {};
        },
      })
    ).port,
  );
  expect((await failureOf(probe.empty({}))).message).toContain("attachments of 100037 bytes exceed the limit");
  const attachments = Object.fromEntries(Array.from({ length: 500 }, (_, index) => [`echo${index}`, "x"]));
  let echoed: unknown;
  await probe.unary({}, { attachments, onAttachments: (received) => (echoed = received) });
  expect(echoed).toEqual(attachments);
});

test("responses are in gzip only if the server is set to it and the caller accepts it", async () => {
  const ask = framed("1202904e");
  const flagAndSize = async (compression, headers) => {
    const { call } = await rawClient((await serveProbe({}, { compression })).port);
    const { body } = await call("Unary", ask, headers);
    return [body[0], body.length > 10_000];
  };
  const accepting = { "grpc-accept-encoding": "identity,gzip" };
  expect(await flagAndSize("gzip", accepting)).toEqual([1, false]);
  expect(await flagAndSize("gzip", {})).toEqual([0, true]);
  expect(await flagAndSize("identity", accepting)).toEqual([0, true]);
});

test("gRPC and plain HTTP/2 are turned off separately", async () => {
  const callBoth = async (protocols) => {
    const { call } = await rawClient((await serveProbe({}, { server: { protocols } })).port);
    const plain = await call("Empty", Buffer.from("{}"), { "content-type": "application/json" });
    return [(await call("Empty", framed())).status, plain.headers[":status"]];
  };
  expect(await callBoth(["tri"])).toEqual([0, 415]);
  expect(await callBoth(["http"])).toEqual([12, 200]);
});
