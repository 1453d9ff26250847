import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { rolldown } from "rolldown";
import { afterAll, beforeAll, expect, test } from "vitest";
import { launchChromium } from "../harness/chromium.js";
import { eventually } from "../harness/eventually.js";
import { EXERCISED, provideProbe } from "./probe-provider.js";

const CLIENTS = ["dubbo-web", "dubbo-web as gRPC-Web", "connect-web", "connect-web as gRPC-Web", "grpc-web in text"];

const site = createServer((_request, response) => response.setHeader("content-type", "text/html").end("<p>A shop"));
let browser: Awaited<ReturnType<typeof launchChromium>>;
let page: Awaited<ReturnType<typeof browser.newPage>>;
let origin: string;

beforeAll(async () => {
  const bundle = await rolldown({ input: join(import.meta.dirname, "clients", "page.js"), logLevel: "silent" });
  const { output } = await bundle.generate({ format: "iife" });
  await once(site.listen(0, "127.0.0.1"), "listening");
  origin = `http://127.0.0.1:${site.address().port}`;
  browser = await launchChromium();
  page = await browser.newPage();
  await page.goto(origin);
  await page.addScriptTag({ content: output[0].code });
});
afterAll(async () => {
  await browser?.close();
  site.close();
});

const exercise = (name, baseUrl) => page.evaluate((args) => globalThis.exercise(...args), [name, baseUrl]);

test.each(CLIENTS)("a page of another origin calls and streams with %s", async (name) => {
  const cors = { allowedOrigins: [origin], allowedHeaders: ["echo"] };
  const { baseUrl, seen } = await provideProbe({ http: { cors, refuseCrossSite: true } });
  expect(await exercise(name, baseUrl)).toEqual(EXERCISED);
  await eventually(() => expect(seen.cancellations).toBe(1));
});

test.each(CLIENTS)("without CORS, the call of %s never runs", async (name) => {
  let calls = 0;
  const count = (next) => ({ invoke: (invocation) => next.invoke(invocation).finally(() => calls++) });
  const { baseUrl } = await provideProbe({ provider: { filters: [count] } });
  await expect(exercise(name, baseUrl)).rejects.toThrow();
  expect(calls).toBe(0);
});
