import { createApp } from "@dubbo-ts/runtime";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { parse } from "yaml";
import { parseJson } from "../../packages/runtime/src/codecs/json/parse-json.js";
import { recorder, testApp } from "../app/fixture.js";
import { startPeer } from "../harness/index.js";
import { callWeb } from "../rest/calls.js";
import { ask } from "../rest/fixture.js";
import { provideWeb } from "../rest/web.js";
import { DIFFERENT, SAME } from "./rest-requests.js";

const app = provideWeb(createApp({ name: "web", logger: recorder(), server: { host: "127.0.0.1", port: 0 } }));
let peer: Awaited<ReturnType<typeof startPeer>>;
let javaPort: number;

beforeAll(async () => {
  peer = await startPeer({ suite: "rest", main: "web.WebPeer" });
  javaPort = await peer.call("provide");
  await app.start();
});
afterAll(() => Promise.all([peer?.stop(), app.stop()]));

/** What a gateway would see. Numbers keep their digits and their scale. */
async function observe(port, line, more) {
  const { status, type, headers, text } = await ask(port, line, more);
  const body =
    text === ""
      ? ""
      : type === "application/json"
        ? parseJson(text, 99)
        : type === "application/yaml"
          ? parse(text)
          : text;
  const shown = ["x-reply", "location", "access-control-allow-origin", "access-control-allow-methods"];
  return { status, type, body, headers: shown.map((name) => headers[name]) };
}

describe("Java Dubbo 3.3 and we answer alike", () => {
  test.for(SAME)("%s", async ([line, more]) => {
    expect(await observe(app.address.port, line, more)).toEqual(await observe(javaPort, line, more));
  });

  test.for(SAME.filter(([line]) => /^POST \/web.Demo\/(?:hello\/|add|values)|\?name=world|count/.test(line)))(
    "%s over HTTP/2",
    async ([line, more]) => {
      const http2 = { ...more, http2: true };
      expect(await observe(app.address.port, line, http2)).toEqual(await observe(javaPort, line, http2));
    },
  );
});

test.for(DIFFERENT)("deliberately different: $request.0", async ({ request: [line, more], java, ours }) => {
  expect(await ask(javaPort, line, more).catch((error) => error)).toMatchObject(java);
  expect(await ask(app.address.port, line, more)).toMatchObject(ours);
});

// Java now and then sends no answer on a reused connection, or a body without a head, so this needs the default retries.
test("our client calls Java Dubbo 3.3", () =>
  callWeb(testApp({ consumer: { timeoutMs: 5000 } }), `rest://127.0.0.1:${javaPort}`, 2));
