import { once } from "node:events";
import { createServer } from "node:http";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { CHROMIUM, launchChromium } from "../harness/chromium.js";
import { serve } from "./fixture.js";

const canRun = CHROMIUM !== undefined || process.env.CI === "true";
if (!canRun) console.warn("NOT RUN: the browser tests need Chromium on PATH (apt-get install chromium).");

let browser: Browser | undefined;
beforeAll(async () => {
  if (canRun) browser = await launchChromium();
});
afterAll(() => browser?.close());

async function open(url) {
  const page = await browser.newPage();
  const requested = [];
  page.setDefaultTimeout(90_000);
  page.on("request", (request) => requested.push(request.url()));
  await page.goto(url);
  return { page, requested };
}

/** A page of another origin. */
async function site() {
  const server = createServer((_request, response) => response.setHeader("content-type", "text/html").end("<p>site"));
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

test.runIf(canRun)("Swagger UI loads from the provider alone, and calls a method", async () => {
  const { port } = await serve({ say: (text) => `heard ${text}` }, { http: { openapi: { swaggerUi: true } } });
  const { page, requested } = await open(`http://127.0.0.1:${port}/dubbo/openapi/swagger-ui`);
  await page.getByText("/test.Notes/say").click();
  await page.getByRole("button", { name: "Try it out" }).click();
  await page.locator("textarea").fill('"you"');
  await page.getByRole("button", { name: "Execute" }).click();
  await page.locator(".live-responses-table").getByText("heard you").waitFor();
  expect(requested.filter((url) => !url.startsWith(`http://127.0.0.1:${port}/`) && !url.startsWith("data:"))).toEqual(
    [],
  );
});

test.runIf(canRun)("a page may call, and listen to events, only from an allowed origin", async () => {
  const [friend, stranger] = [await site(), await site()];
  const allowing = await serve({}, { http: { cors: { allowedOrigins: [friend] } } });
  const closed = await serve();
  const call = (page, port) =>
    page.evaluate(async (url) => {
      const init = { method: "POST", headers: { "content-type": "application/json" }, body: '["a"]' };
      return fetch(url, init).then(
        (reply) => reply.json(),
        (error) => error.name,
      );
    }, `http://127.0.0.1:${port}/test.Notes/say`);
  const { page } = await open(friend);
  expect(await call(page, allowing.port)).toBe("a");
  expect(await call(page, closed.port)).toBe("TypeError");
  expect(await call((await open(stranger)).page, allowing.port)).toBe("TypeError");
  const listen = (url) =>
    new Promise((resolve) => new EventSource(url).addEventListener("message", ({ data }) => resolve(data)));
  expect(await page.evaluate(listen, `http://127.0.0.1:${allowing.port}/test.Notes/count?to=1`)).toBe("n1");
});

test.runIf(canRun)(
  "with refuseCrossSite, only an allowed origin's link, form, image or script runs a method",
  async () => {
    const [friend, stranger] = [await site(), await site()];
    const heard = [];
    const http = { refuseCrossSite: true, cors: { allowedOrigins: [friend] } };
    const { port } = await serve({ say: (text) => String(heard.push(text)) }, { http });
    const ways = {
      link: (url) => `<a id=go href="${url}">go</a>`,
      form: (url) => `<form method=post action="${url}"><button id=go>go</button></form>`,
      image: (url) => `<button id=go onclick="new Image().src='${url}'">go</button>`,
      script: (url) => `<button id=go onclick="fetch('${url}',{mode:'no-cors'})">go</button>`,
    };
    const { page } = await open(friend);
    for (const [name, origin] of Object.entries({ stranger, friend })) {
      for (const [way, html] of Object.entries(ways)) {
        const url = `http://127.0.0.1:${port}/test.Notes/say?text=${name}-${way}`;
        await page.goto(origin);
        await page.setContent(html(url));
        // The browser hides the reply to an image from the page, and reports a failure.
        const ended = new Promise((resolve) => {
          for (const event of ["requestfinished", "requestfailed"]) {
            page.on(event, (request) => request.url() === url && resolve());
          }
        });
        await Promise.all([ended, page.click("#go")]);
      }
    }
    expect(heard).toEqual(Object.keys(ways).map((way) => `friend-${way}`));
  },
);
