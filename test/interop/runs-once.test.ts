import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { testApp } from "../app/fixture.js";
import { Work } from "../chaos/work.js";
import { type Peer, startPeer } from "../harness/index.js";
import { brokenClient, counted } from "../once/fixture.js";

describe.each([
  ["3.3", ["dubbo", "tri"]],
  ["2.7", ["dubbo"]],
])("a consumer of Dubbo %s", (version, protocols) => {
  let java: Peer;
  beforeAll(async () => {
    java = await startPeer({ suite: "chaos", main: "chaos.ConsumerPeer", version });
  });
  afterAll(() => java?.stop());

  async function callOnce(protocol: string, handler, filters = []) {
    const run = counted(handler);
    const app = testApp({ server: { host: "127.0.0.1", port: 0 } });
    app.provide(Work, { run }, { filters });
    await app.start();
    const [outcome] = await java.call<string[]>("call", `${protocol}://127.0.0.1:${app.address.port}`, 1);
    expect(outcome).toContain("test.Echo.echo failed");
    return run.runs;
  }

  test.each(protocols)("over %s does not repeat a handler whose own call failed", async (protocol) => {
    const { client } = await brokenClient();
    expect(await callOnce(protocol, () => client.echo("x"))).toBe(1);
  });

  test.each(protocols)("over %s does not repeat a handler whose filter failed after it", async (protocol) => {
    const { client } = await brokenClient();
    const audit = (next) => ({ invoke: (call) => next.invoke(call).then(() => client.echo("audit")) });
    expect(await callOnce(protocol, () => "paid", [audit])).toBe(1);
  });
});
