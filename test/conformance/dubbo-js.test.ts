import { MethodOptions_IdempotencyLevel } from "@bufbuild/protobuf/wkt";
import { expect, test } from "vitest";
import { Probe } from "../gen/triple/index.js";
import { eventually } from "../harness/eventually.js";
import { probeImplementation, serve } from "../triple/probe.js";
import { dubboJsClient, exercise } from "./clients/node.js";
import { EXERCISED, provideProbe } from "./probe-provider.js";

const { NO_SIDE_EFFECTS } = MethodOptions_IdempotencyLevel;

const TRANSPORTS = [
  ["node", "createDubboTransport", "1.1"],
  ["node", "createDubboTransport", "2"],
  ["node", "createGrpcWebTransport", "1.1"],
  ["node", "createGrpcWebTransport", "2"],
  ["node", "createGrpcTransport", "2"],
  ["web", "createDubboTransport", "1.1"],
  ["web", "createGrpcWebTransport", "1.1"],
];
const cases = TRANSPORTS.flatMap((transport) =>
  ["binary", "JSON", ...(transport[0] === "node" ? ["gzip"] : [])].map((form) => [...transport, form]),
);

test.each(cases)("dubbo-%s, %s, HTTP/%s, %s", async (library, transport, httpVersion, form) => {
  const gzip = form === "gzip";
  const { baseUrl, seen } = await provideProbe({ compression: gzip ? "gzip" : undefined });
  const client = dubboJsClient(library, transport, { baseUrl, httpVersion, useBinaryFormat: form !== "JSON", gzip });
  expect(await exercise(client)).toEqual(EXERCISED);
  await eventually(() => expect(seen.cancellations).toBe(1));
});

test("its group and version choose the service", async () => {
  const { implementation } = probeImplementation();
  const provided = (group, receivedBytes) => [
    Probe,
    { ...implementation, unary: () => ({ receivedBytes }) },
    { group, version: "2.0.0" },
  ];
  const { port } = await serve([provided("a", 1), provided("b", 2)]);
  const options = { baseUrl: `http://127.0.0.1:${port}`, httpVersion: "1.1" };
  const call = (serviceGroup) =>
    dubboJsClient("node", "createDubboTransport", options, { serviceGroup, serviceVersion: "2.0.0" }).unary({});
  expect((await call("b")).receivedBytes).toBe(2);
  await expect(call("c")).rejects.toMatchObject({ code: 12 });
});

test.each([true, false])("a method without side effects takes its GET, in binary: %s", async (useBinaryFormat) => {
  const methods = Probe.methods.map((method) => ({
    ...method,
    proto: { ...method.proto, idempotency: NO_SIDE_EFFECTS },
  }));
  const { implementation } = probeImplementation();
  const unary = (ask, context) => (context.http.request.method === "GET" ? implementation.unary(ask, context) : {});
  const { port } = await serve([
    [
      { ...Probe, methods },
      { ...implementation, unary },
    ],
  ]);
  const options = { baseUrl: `http://127.0.0.1:${port}`, useHttpGet: true, useBinaryFormat };
  const client = dubboJsClient("web", "createDubboTransport", options);
  expect((await client.unary({ payload: Uint8Array.of(251, 255, 254) })).receivedBytes).toBe(3);
  await expect(client.unary({ status: 9, statusMessage: "a+b" })).rejects.toMatchObject({ code: 9, rawMessage: "a+b" });
});
