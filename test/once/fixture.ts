import { defineService, defineTypes } from "@dubbo-ts/runtime/codegen-v1";
import { Echo, recorder, testApp } from "../app/fixture.js";
import { rawServer } from "../triple/raw-http2.js";

export const WAYS = ["dubbo", "tri", "rest", "in process"];
export const STREAM_WAYS = ["tri", "rest", "in process"];

export const Till = defineService(defineTypes({}), {
  name: "test.Till",
  methods: {
    charge: { params: { card: "String" }, returns: "String" },
    follow: { params: { card: "String" }, returns: "String", stream: "server" },
    talk: { params: { cards: "String" }, returns: "String", stream: "bidi" },
  },
});

/** Provides Till, and gives a client of it with the default retries. */
export async function deploy(way: string, handlers, options = {}, filters = []) {
  const logger = recorder();
  const app = testApp({ ...options, logger, server: { host: "127.0.0.1", port: 0 } });
  app.provide(Till, { charge() {}, follow() {}, talk() {}, ...handlers }, { filters });
  await app.start();
  const { port } = app.address;
  const consume = (service, more = {}) =>
    way === "in process"
      ? app.consume(service, more)
      : testApp({ connectTimeoutMs: 20_000 }).consume(service, { url: `${way}://127.0.0.1:${port}`, ...more });
  const complaints = () => logger.lines.filter(({ level }) => level === "warn" || level === "error");
  return { till: consume(Till), consume, complaints, http: `http://127.0.0.1:${port}/test.Till` };
}

/** A client whose every call fails with `unavailable`, and the address that its errors name. */
export async function brokenClient(options = {}, service = Echo) {
  const { port } = await rawServer((stream) => stream.respond({ ":status": 503 }, { endStream: true }));
  const address = `127.0.0.1:${port}`;
  return { address, client: testApp().consume(service, { url: `tri://${address}`, ...options }) };
}

/** Counts the runs of a handler. */
export function counted(handler) {
  const counter = (...args) => {
    counter.runs++;
    return handler(...args);
  };
  counter.runs = 0;
  return counter;
}
