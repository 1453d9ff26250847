import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { failureOf, gate } from "../app/fixture.js";
import { Clock, Library, Probe } from "../gen/triple/index.js";
import { type Certificates, eventually, makeCertificates, type Peer, startPeer } from "../harness/index.js";
import { clientCases } from "../triple/client-cases.js";
import { libraryCases, libraryImplementation, TOWN } from "../triple/library.js";
import { collect, consume, probeImplementation, SPECIAL_MESSAGE, serve, serveProbe } from "../triple/probe.js";

const url = (port: number) => `tri://127.0.0.1:${port}`;
const LIBRARY_CHECKS = [
  "checkArguments",
  "checkOverloads",
  "checkVoidAndNull",
  "checkExceptions",
  "checkAttachments",
  "checkStreams",
];
const PROBE_CHECKS = [
  "emptyUnary",
  "largeUnary",
  "clientStreaming",
  "serverStreaming",
  "pingPong",
  "emptyStream",
  "customMetadata",
];

/** One JVM for the enclosing group of tests. */
function usePeer(options, prepare = async (_peer: Peer) => {}) {
  const java = { peer: undefined as Peer, port: 0 };
  beforeAll(async () => {
    java.peer = await startPeer({ suite: "triple", ...options });
    await prepare(java.peer);
    java.port = await java.peer.call("provideLibrary");
    if (options.main === "triple.ProbePeer") await java.peer.call("provideProbe");
  });
  afterAll(() => java.peer?.stop());
  return java;
}

function wrapperMode(java, query = "", serialization?: string) {
  describe("a Java interface, provided by Java", () =>
    libraryCases(() => consume(Library, java.port, {}, { ...TOWN, serialization })));

  test("a Java interface, called by Java", async () => {
    const { port } = await serve([[Library, libraryImplementation, TOWN]]);
    await java.peer.call("useLibrary", url(port) + query);
    for (const check of LIBRARY_CHECKS) await java.peer.call(check);
    expect(await java.peer.call("callVersion", url(port), "3.0.0")).toContain("provided are town/triple.Library:2.0.0");
  });
}

describe("Dubbo 3.3", () => {
  const java = usePeer({ main: "triple.ProbePeer" });

  wrapperMode(java);

  describe("in fastjson2", () => wrapperMode(java, "?prefer.serialization=fastjson2", "fastjson2"));

  test("a stream with no request, both ways", async () => {
    expect(await collect(consume(Clock, java.port).ticks())).toEqual([1, 2]);
    await java.peer.call("checkClock", url((await serve([[Clock, { ticks: () => [1, 2] }]])).port));
  });

  describe("protobuf, provided by Java", () => {
    clientCases(() => ({ port: java.port, cancellations: () => java.peer.call("cancellations") }), {
      // Java 3.3 does not encode its status messages, so it can send only what a header can hold.
      statusMessage: "1+1 = 100% é",
      missingMethodCode: "unknown",
    });
  });

  test("Java takes a call without a deadline, sends its attachments as trailers, and refuses deflate", async () => {
    const probe = consume(Probe, java.port);
    const trailers = [];
    const options = { attachments: { echo: "x" }, onTrailers: (part) => trailers.push(part) };
    await probe.unary({ answerSizes: [1] }, { ...options, timeoutMs: Number.POSITIVE_INFINITY });
    expect(trailers).toMatchObject([{ echo: "x" }]);
    expect((await failureOf(probe.empty({}, { compression: "deflate" }))).message).toContain("deflate");
  });

  describe("protobuf, called by Java", () => {
    async function provide(options = {}) {
      const provider = await serveProbe({}, options);
      await java.peer.call("useProbe", url(provider.port));
      return provider;
    }

    test.each(PROBE_CHECKS)("%s", async (check) => {
      await provide();
      await java.peer.call(check);
    });

    test("responses in gzip", async () => {
      await provide({ compression: "gzip" });
      for (const check of PROBE_CHECKS) await java.peer.call(check);
    });

    test("a handler's headers do no harm, and Java is not sent deflate, which it does not accept", async () => {
      const { implementation } = probeImplementation();
      const withHeaders = (name) => (input, context) => {
        context.sendHeaders({ "Served-By": "a" });
        return implementation[name](input, context);
      };
      const handlers = Object.fromEntries(Object.keys(implementation).map((name) => [name, withHeaders(name)]));
      await java.peer.call("useProbe", url((await serveProbe(handlers, { compression: "deflate" })).port));
      for (const check of PROBE_CHECKS) await java.peer.call(check);
    });

    test("statuses with special characters", async () => {
      await provide();
      await java.peer.call("statusCodeAndMessage", SPECIAL_MESSAGE);
    });

    test.each(["cancelAfterFirstResponse", "timeoutOnSleepingServer"])("%s aborts our signal", async (check) => {
      const { seen } = await provide();
      await java.peer.call("emptyUnary");
      await java.peer.call(check);
      await eventually(() => expect(seen.cancellations).toBe(1));
    });

    test("a call in flight survives our stop, although Java hangs up on GOAWAY", async () => {
      const started = gate();
      const unary = () => Promise.resolve(started.open()).then(() => sleep(600, { receivedBytes: 7 }));
      const { app, port } = await serveProbe({ unary }, { drainTimeoutMs: 60_000 });
      await java.peer.call("useProbe", url(port));
      const answer = java.peer.call("receivedBytes");
      await started.opened;
      expect(await Promise.all([answer, app.stop()])).toEqual([7, undefined]);
    });

    test("an unimplemented service and method", async () => {
      await java.peer.call("useProbe", url((await serve([])).port));
      await java.peer.call("unimplemented", "is not provided here");
      const lacking = { ...Probe, methods: Probe.methods.filter(({ name }) => name !== "Empty") };
      await java.peer.call("useProbe", url((await serve([[lacking, probeImplementation().implementation]])).port));
      await java.peer.call("unimplemented", "has no method");
    });
  });
});

describe("Dubbo 3.2", () => {
  wrapperMode(
    usePeer({
      main: "triple.LibraryPeer",
      version: "3.2",
    }),
    // A registry would tell it this.
    "?prefer.serialization=fastjson2",
  );
});

describe("Dubbo 3.3 over mutual TLS", () => {
  let certificates: Certificates;
  const java = usePeer({ main: "triple.ProbePeer" }, async (peer) => {
    certificates = await makeCertificates();
    const { ca, server, client } = certificates;
    await peer.call("useTls", ca.certFile, server.certFile, server.keyFile, client.certFile, client.keyFile);
  });
  afterAll(() => certificates.remove());
  const identity = ({ cert, key }) => ({ ca: certificates.ca.cert, cert, key });

  test("we call Java", async () => {
    const tls = identity(certificates.client);
    expect(await collect(consume(Probe, java.port, { tls }).chat([{ answerSizes: [100_000] }]))).toHaveLength(1);
    expect(await consume(Library, java.port, { tls }, TOWN).describeInt(1)).toBe("int 1");
  });

  test("we verify Java's certificate, and Java ours", async () => {
    const call = (tls) => failureOf(consume(Probe, java.port, { tls }).empty({}));
    expect(await call(true)).toMatchObject({ code: "unavailable", message: expect.stringContaining("certificate") });
    expect(await call({ ca: certificates.ca.cert })).toMatchObject({ code: "unavailable" });
  });

  test("Java calls us", async () => {
    const services = [
      [Probe, probeImplementation().implementation],
      [Library, libraryImplementation, TOWN],
    ];
    const { port } = await serve(services, { server: { tls: identity(certificates.server) } });
    await java.peer.call("useProbe", `${url(port)}?ssl-enabled=true`);
    await java.peer.call("useLibrary", `${url(port)}?ssl-enabled=true`);
    for (const check of [...PROBE_CHECKS, ...LIBRARY_CHECKS]) await java.peer.call(check);
  });
});
