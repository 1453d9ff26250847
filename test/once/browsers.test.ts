/** What the tests beside this one show for Dubbo's protocols, for gRPC-Web and Connect. */
import { loadConfig } from "@dubbo-ts/runtime/config";
import { describe, expect, test } from "vitest";
import { RPC_ERROR_CODES } from "../../packages/runtime/src/core/rpc-error.js";
import { Echo, gate, recorder, serve as serveEcho, testApp } from "../app/fixture.js";
import { Probe } from "../gen/triple/index.js";
import { eventually } from "../harness/eventually.js";
import { ask } from "../rest/fixture.js";
import { probeImplementation, serve } from "../triple/probe.js";
import { framed } from "../triple/raw-http2.js";
import { brokenClient, counted } from "./fixture.js";

const BUG = { err: { name: "TypeError" } };
const METHODS = ["Empty", "Download"];
const bug = () => (undefined as unknown as { length: string }).length;

describe.each(["gRPC-Web", "Connect"])("%s", (way) => {
  async function deploy(handlers, options = {}, provideOptions = {}) {
    const logger = recorder();
    const implementation = { ...probeImplementation().implementation, ...handlers };
    const { port } = await serve([[Probe, implementation, provideOptions]], { ...options, logger });
    /** Gives the reply's headers and body as one text, and the code in it. */
    async function call(method: string, more = {}) {
      const bare = way === "Connect" && method === "Empty";
      const type = way === "gRPC-Web" ? "grpc-web+json" : bare ? "json" : "connect+json";
      const headers = { "content-type": `application/${type}`, "connect-protocol-version": "1", ...more };
      const body = bare ? "{}" : framed(Buffer.from("{}"));
      const reply = await ask(port, `POST /interop.Probe/${method}`, { body, headers });
      const text = unescape(JSON.stringify(reply.headers) + reply.text);
      const [, number, name] = /grpc-status\W+(\d+)|"code":"(\w+)"/.exec(text) ?? [];
      const code = name ?? RPC_ERROR_CODES[Number(number) - 1] ?? (reply.status === 200 ? "ok" : reply.status);
      return { text, code };
    }
    return { call, complaints: () => logger.lines.filter(({ level }) => level === "warn" || level === "error") };
  }

  test.each(METHODS)("%s: an inner failure invites no retry, and only the log has its address", async (method) => {
    const { client, address } = await brokenClient();
    const empty = () => client.echo("x");
    async function* download() {
      yield {};
      await empty();
    }
    const { call, complaints } = await deploy({ empty, download });
    expect(await call(method)).toEqual({ code: "unknown", text: expect.not.stringContaining(address) });
    expect(complaints()).toMatchObject([{ err: { message: expect.stringContaining(address) } }]);
    const verbose = await deploy({ empty, download }, { http: { verbose: true } });
    expect((await verbose.call(method)).text).toContain(address);
  });

  test("a bug in a stream or in a filter is logged once, and so is an attachment that cannot be sent", async () => {
    async function* download() {
      yield {};
      bug();
    }
    const empty = (_, { responseAttachments }) => Object.assign(responseAttachments, { "no header": "x" }) && {};
    const { call, complaints } = await deploy({ download, empty });
    await call("Download");
    await call("Empty");
    expect(complaints()).toMatchObject([BUG, { message: expect.stringContaining("no header") }]);
    const filtered = await deploy({}, {}, { filters: [() => ({ invoke: bug })] });
    expect(await filtered.call("Empty")).toEqual({
      code: "internal",
      text: expect.not.stringContaining("Cannot read"),
    });
    expect(filtered.complaints()).toMatchObject([BUG]);
  });

  test("limits.concurrentCalls bounds streams, and leaves the unary calls their places", async () => {
    const held = gate();
    const download = counted(async function* () {
      yield {};
      await held.opened;
    });
    const { call } = await deploy({ download }, { limits: { concurrentCalls: 1 } });
    const first = call("Download");
    await eventually(() => expect(download.runs).toBe(1));
    expect([(await call("Download")).code, (await call("Empty")).code]).toEqual(["resource_exhausted", "ok"]);
    held.open();
    expect([(await first).code, (await call("Download")).code]).toEqual(["ok", "ok"]);
  });

  test("token and auth guard a service, and neither travels on", async () => {
    const seen = [];
    const { url } = await serveEcho({ tell: (_, { attachments }) => void seen.push(attachments) });
    const next = testApp().consume(Echo, { url });
    const empty = (_, context) => next.tell("", context).then(() => ({}));
    const parameters = { auth: "true", username: "ann", password: "pw" };
    const { call } = await deploy({ empty }, {}, { token: "tk", parameters });
    const authorization = `Basic ${btoa("ann:pw")}`;
    for (const headers of [{ token: "tk" }, { authorization }]) {
      expect((await call("Empty", headers)).code).toBe("unauthenticated");
    }
    expect((await call("Empty", { token: "tk", authorization, tenant: "acme" })).code).toBe("ok");
    expect(seen.map(({ token, authorization, tenant }) => [token, authorization, tenant])).toEqual([
      [undefined, undefined, "acme"],
    ]);
  });

  test("refuseCrossSite keeps another site's page out, unless CORS admits it", async () => {
    const page = { origin: "https://other.test", "sec-fetch-site": "cross-site" };
    const empty = counted(() => ({}));
    const codeWith = async (http) => (await (await deploy({ empty }, { http })).call("Empty", page)).code;
    expect([await codeWith({ refuseCrossSite: true }), empty.runs]).toEqual([403, 0]);
    expect(await codeWith({ refuseCrossSite: true, cors: { allowedOrigins: [page.origin] } })).toBe("ok");
  });

  test("a configuration that names dubbo alone turns it off, and one that names tri does not", async () => {
    const callWith = async (name) => {
      const env = { DUBBO_APPLICATION_NAME: "shop", DUBBO_PROTOCOL_NAME: name };
      const options = loadConfig({ files: [], env, defaults: { server: { host: "127.0.0.1", port: 0 } } });
      return (await deploy({}, options)).call("Empty");
    };
    await expect(callWith("dubbo")).rejects.toMatchObject({ code: expect.stringMatching(/^E(?:CONNRESET|PIPE)$/) });
    expect((await callWith("tri")).code).toBe("ok");
  });
});
