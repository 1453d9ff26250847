import { accessKeyAuth, basicAuth } from "@dubbo-ts/runtime/filters";
import { afterEach, describe, expect, test, vi } from "vitest";
import { Echo, failureOf, recorder, serve, testApp } from "../app/fixture.js";

const basic = (password, username = "ann") => basicAuth({ username, password });
const signing = (secretAccessKey, accessKeyId = "ann") => accessKeyAuth({ accessKeyId, secretAccessKey });
const consume = (url, options = {}) => testApp().consume(Echo, { url, ...options });

const post = (port, headers = {}) =>
  fetch(`http://127.0.0.1:${port}/test.Echo/echo`, {
    method: "POST",
    headers: { "content-type": "application/json", ...headers },
    body: '["hi"]',
  });

afterEach(() => vi.useRealTimers());

describe.each([
  ["token", (token) => ({ token }), (token) => ({ parameters: { token } })],
  ["basic", (secret) => ({ filters: [basic(secret)] })],
  ["access key", (secret) => ({ filters: [signing(secret)] })],
])("%s", (_name, provided, consumed = provided) => {
  test.each(["dubbo", "tri"])("guards %s, and shows no secret", async (protocol) => {
    const echo = vi.fn((text) => text);
    const logger = recorder();
    const { port } = await serve({ echo }, { logger }, provided("s3cret"));
    const url = `${protocol}://127.0.0.1:${port}`;
    const failures = [
      await failureOf(consume(url).echo("hi")),
      await failureOf(consume(url, consumed("gu3ss")).echo("hi")),
    ];
    expect(failures.map(({ code }) => code)).toEqual(["unauthenticated", "unauthenticated"]);
    expect(JSON.stringify([failures.map(({ stack }) => stack), logger.lines])).not.toMatch(/s3cret|gu3ss|attempts/);
    expect(echo).not.toHaveBeenCalled();
    expect(await consume(url, consumed("s3cret")).echo("hi")).toBe("hi");
  });

  test("guards plain HTTP", async () => {
    const { port } = await serve({}, {}, provided("s3cret"));
    expect((await post(port)).status).toBe(401);
  });
});

test("plain HTTP callers are challenged, and admitted by their headers", async () => {
  const { port } = await serve({}, {}, { filters: [basic("pässword")] });
  expect((await post(port)).headers.get("www-authenticate")).toMatch(/^Basic /);
  expect((await post(port, { Authorization: `basic ${Buffer.from("ann:pässword").toString("base64")}` })).status).toBe(
    200,
  );
  expect((await post((await serve({}, {}, { token: "t" })).port, { token: "t" })).status).toBe(200);
});

test("token: true makes a random one, which a caller in the same app does not need", async () => {
  const { app, url } = await serve({}, {}, { token: true });
  await expect(consume(url, { parameters: { token: "true" } }).echo("hi")).rejects.toThrow("the token is wrong");
  expect(await app.consume(Echo).echo("hi")).toBe("hi");
  expect(await consume((await serve({}, {}, { token: false })).url).echo("hi")).toBe("hi");
});

test.each([
  [basic, basicAuth(["ann", "bob"].map((username) => ({ username, password: `${username}'s` })))],
  [signing, accessKeyAuth(["ann", "bob"].map((accessKeyId) => ({ accessKeyId, secretAccessKey: `${accessKeyId}'s` })))],
])("a provider admits each of several callers, with their own secret only", async (consumer, provider) => {
  const { url } = await serve({}, {}, { filters: [provider] });
  expect(await consume(url, { filters: [consumer("bob's", "bob")] }).echo("hi")).toBe("hi");
  await expect(consume(url, { filters: [consumer("ann's", "bob")] }).echo("hi")).rejects.toThrow("is wrong");
});

test("a signature holds for one method, and for 15 minutes", async () => {
  let attachments: unknown;
  const keeping = (next) => ({
    invoke(invocation) {
      attachments = invocation.attachments;
      return next.invoke(invocation);
    },
  });
  const { url } = await serve({}, {}, { filters: [signing("s")] });
  await consume(url, { filters: [signing("s"), keeping] }).echo("hi");
  const replaying = consume(url);
  expect(await replaying.echo("hi", { attachments })).toBe("hi");
  await expect(replaying.tell("hi", { attachments })).rejects.toThrow("is wrong");
  vi.setSystemTime(Date.now() + 16 * 60_000);
  await expect(replaying.echo("hi", { attachments })).rejects.toThrow("more than 900000 ms");
});

test("missing credentials, and signing for several groups, are refused at once", () => {
  expect(() => basic(undefined)).toThrow("basicAuth: password must be a string that is not empty");
  expect(() => accessKeyAuth([])).toThrow("accessKeyAuth: accessKeyId must be");
  expect(() => consume("dubbo://127.0.0.1:1", { group: "*", filters: [signing("s")] })).toThrow(
    "must name one of each",
  );
});
