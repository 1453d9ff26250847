import { expect, test } from "vitest";
import { serve } from "./fixture.js";

const FRIEND = "https://friend.test";
const STRANGER = "https://stranger.test";
const from = (site, more = {}) => ({ "sec-fetch-site": site, ...more });

/** Whether the method ran, which the status must agree with. */
async function runs(http, method, headers, provideOptions = {}) {
  let calls = 0;
  const { ask, port } = await serve({ say: () => String(++calls) }, { http }, provideOptions);
  const sent = Object.entries(headers).map(([name, value]) => [name, value.replace("OWN", `http://127.0.0.1:${port}`)]);
  const statuses = [];
  for (const http2 of [false, true]) {
    statuses.push((await ask(`${method} /test.Notes/say?text=a`, { headers: Object.fromEntries(sent), http2 })).status);
  }
  expect([calls, ...statuses]).toEqual(calls > 0 ? [2, 200, 200] : [0, 403, 403]);
  return calls > 0;
}

test.each([
  // What it is; its method and headers; whether it runs with CORS closed, and with CORS open to the friend.
  ["a program's call", "POST", { "user-agent": "curl/8" }, true, true],
  ["a typed address", "GET", from("none", { "user-agent": "Mozilla/5.0" }), true, true],
  ["the app's own page", "POST", from("same-origin", { origin: "OWN" }), true, true],
  ["its own page without TLS", "GET", { referer: "OWN/page", "user-agent": "Mozilla/5.0" }, true, true],
  ["a link", "GET", from("cross-site", { referer: `${STRANGER}/` }), false, false],
  ["a link that hides its source", "GET", from("cross-site"), false, false],
  ["a link on a sibling host", "HEAD", from("same-site"), false, false],
  ["a redirect through another site", "GET", from("cross-site", { referer: "OWN/" }), false, false],
  ["a link without TLS", "GET", { referer: `${STRANGER}/${FRIEND}` }, false, false],
  ["a hidden link without TLS", "GET", { "user-agent": "Mozilla/5.0" }, false, false],
  ["a form without TLS", "POST", { origin: STRANGER }, false, false],
  ["a form in a sandbox", "POST", { origin: "null", referer: `${FRIEND}/` }, false, false],
  ["the friend's link", "GET", from("cross-site", { referer: `${FRIEND}/a?b` }), false, true],
  ["the friend's form", "POST", from("cross-site", { origin: FRIEND }), false, true],
  ["a method that the friend may not use", "DELETE", from("cross-site", { referer: FRIEND }), false, false],
])("refuseCrossSite and %s", async (_, method, headers, closed, open) => {
  expect(await runs({ refuseCrossSite: true }, method, headers)).toBe(closed);
  expect(await runs({ refuseCrossSite: true, cors: { allowedOrigins: [FRIEND] } }, method, headers)).toBe(open);
});

test("a link runs without the option, and on a route that is open to every origin", async () => {
  expect(await runs({}, "GET", from("cross-site"))).toBe(true);
  const http = { say: { path: "/test.Notes/say", cors: { allowedOrigins: ["*"] } } };
  expect(await runs({ refuseCrossSite: true }, "GET", from("cross-site"), { http })).toBe(true);
});
