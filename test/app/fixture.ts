import { createApp, JavaException } from "@dubbo-ts/runtime";
import { defineService, defineTypes } from "@dubbo-ts/runtime/codegen-v1";
import { onTestFinished } from "vitest";

export class Refusal extends JavaException {
  static className = "test.Refusal";
}

const types = defineTypes({
  "test.Note": { fields: { id: "long", text: "String", next: "test.Note" } },
  "test.Refusal": { extends: "Exception", exception: Refusal, fields: { code: "int" } },
});

export const Echo = defineService(types, {
  name: "test.Echo",
  methods: {
    echo: { params: { text: "String" }, returns: "String", throws: ["test.Refusal"] },
    copy: { params: { note: "test.Note" }, returns: "test.Note" },
    tell: { params: { text: "String" } },
  },
});

export const echoing = { echo: (text) => text, copy: (note) => note, tell() {} };

/** A logger that keeps what it is told. */
export function recorder() {
  const lines = [];
  const at = (level) => (fields, message) => lines.push({ level, message, ...fields });
  return { lines, debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
}

/** An app that is stopped after the test. Its timeout holds on a loaded machine. */
export function testApp(options = {}) {
  const consumer = { timeoutMs: 20_000, ...options.consumer };
  const app = createApp({ name: "test", logger: recorder(), drainTimeoutMs: 200, ...options, consumer });
  onTestFinished(() => app.stop());
  return app;
}

/** Starts an app that provides Echo on loopback. */
export async function serve(handlers = {}, options = {}, provideOptions = {}) {
  const app = testApp({ ...options, server: { host: "127.0.0.1", port: 0, ...options.server } });
  app.provide(Echo, { ...echoing, ...handlers }, provideOptions);
  await app.start();
  return { app, port: app.address.port, url: `dubbo://127.0.0.1:${app.address.port}` };
}

/** A promise that the test settles. */
export function gate() {
  let open: (value?: unknown) => void;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { opened, open };
}

export const failureOf = (promise) =>
  promise.then(
    (value) => Promise.reject(new Error(`expected a failure, got ${value}`)),
    (error) => error,
  );
