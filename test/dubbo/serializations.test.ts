import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadConfig } from "@dubbo-ts/runtime/config";
import { describe, expect, onTestFinished, test } from "vitest";
import { chooseSerialization } from "../../packages/runtime/src/core/serialization-names.js";
import { providerUrl } from "../../packages/runtime/src/registry/publish/own-urls.js";
import { Echo, failureOf, Refusal, serve, testApp } from "../app/fixture.js";
import { Safe, Vault } from "../gen/defaults/index.js";
import { Counter } from "../gen/smoke/index.js";
import { Store } from "../gen/untidy/index.js";

const refuse = () => {
  throw new Refusal("no", { code: 7, cause: new Error("why") });
};

describe.each(["dubbo", "tri"])("over %s", (protocol) => {
  const clientOf = ({ port }, serialization) =>
    testApp().consume(Echo, { url: `${protocol}://127.0.0.1:${port}`, serialization });

  test.each(["fastjson2", "fastjson"])("%s carries values and exceptions", async (serialization) => {
    const client = clientOf(await serve({ echo: refuse }), serialization);
    const note = { id: 2n ** 60n, text: "a\nb", next: null };
    expect(await Promise.all([client.copy(note), client.copy(null), client.tell("")])).toEqual([note, null, undefined]);
    const error = await failureOf(client.echo(""));
    expect(error).toBeInstanceOf(Refusal);
    expect(error).toMatchObject({ message: "no", code: 7, cause: { message: "why" } });
  });

  test("a provider with the option takes what it names, and hessian2", async () => {
    const provider = await serve({}, {}, { serialization: "fastjson2" });
    for (const name of ["fastjson2", "hessian2"]) expect(await clientOf(provider, name).echo("a")).toBe("a");
    await expect(clientOf(provider, "fastjson").echo("a")).rejects.toThrow(
      "test.Echo takes fastjson2 or hessian2, and not fastjson",
    );
  });
});

test("a gateway's lines of JSON are answered with lines of JSON", async () => {
  const socket = connect((await serve()).port, "127.0.0.1");
  onTestFinished(() => socket.destroy());
  const note = '{"id":1,"text":"a","next":{"text":"b"}}';
  const body = Buffer.from(`"2.0.2"\n"test.Echo"\n"0.0.0"\n"copy"\n"Ltest/Note;"\n${note}\n{}\n`);
  socket.write(Buffer.concat([Buffer.from("dabbc6000000000000000001000000", "hex"), Buffer.of(body.length), body]));
  const [reply] = await once(socket, "data");
  expect([reply[2], reply[3]]).toEqual([6, 20]);
  expect(reply.toString("utf8", 16)).toBe('1\n{"id":1,"next":{"id":0,"text":"b"},"text":"a"}\n');
});

test.each([
  [Vault, undefined, "fastjson2,hessian2", "hessian2", "hessian2"],
  [Safe, undefined, "hessian2,fastjson2", "hessian2", "hessian2"],
  [Store, undefined, "hessian2,fastjson2", "hessian2", "hessian2"],
  // As in the code of release 0.1.0, nothing is known of the constructors of its exception.
  [Echo, undefined, "hessian2,fastjson2", "hessian2", "hessian2"],
  [Echo, "hessian2", "hessian2", "hessian2", "hessian2"],
  [Echo, "fastjson2", "fastjson2", "fastjson2", "fastjson2"],
  [Echo, "fastjson2,hessian2", "fastjson2,hessian2", "hessian2", "fastjson2"],
  [Counter, undefined, "protobuf", "protobuf", "hessian2"],
])("what is published, and what a consumer of ours makes of it: %#", (service, option, preferred, single, chosen) => {
  const own = new Map(option ? [["serialization", option]] : []);
  const publication = { service, interfaceName: service.name, group: "", version: "", params: own };
  const { params } = providerUrl(publication, "tri", { host: "h", port: 1 }, { application: "a", timestamp: 0 });
  expect([params.get("prefer.serialization"), params.get("serialization")]).toEqual([preferred, single]);
  expect(chooseSerialization(params)).toBe(chosen);
});

test.each([
  [["defaults.Vault"], "fastjson2,hessian2"],
  [["defaults."], "hessian2,fastjson2"],
])("the exceptions that %j allows count too", (allowedExceptions, preferred) => {
  const publication = {
    service: Vault,
    interfaceName: "a",
    group: "",
    version: "",
    params: new Map(),
    allowedExceptions,
  };
  const { params } = providerUrl(publication, "dubbo", { host: "h", port: 1 }, { application: "a", timestamp: 0 });
  expect(params.get("prefer.serialization")).toBe(preferred);
});

test.each([
  ["", [], undefined],
  ["release=2.7.23", [], "hessian2"],
  ["prefer.serialization=fury,fastjson2,hessian2", [], "fastjson2"],
  ["default.serialization=fastjson", [], "fastjson"],
  ["prefer.serialization=fastjson2,hessian2", ["hessian2"], "hessian2"],
  ["serialization=hessian2", ["fastjson2", "hessian2"], "hessian2"],
  ["", ["fastjson2", "hessian2"], "fastjson2"],
])("a provider with %j is called, given the option %j, in %s", (query, wanted, chosen) => {
  expect(chooseSerialization(new Map(new URLSearchParams(query)), wanted)).toBe(chosen);
});

test("the option is checked", () => {
  expect(() => testApp().consume(Echo, { serialization: "kryo" })).toThrow(/serialization.*hessian2.*fastjson2/);
});

test("config files set the option", () => {
  const folder = mkdtempSync(join(tmpdir(), "dubbo-ts-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const keys = ["application.name=a", "protocol.prefer-serialization=kryo,fastjson2,hessian2"];
  keys.push("protocol.serialization=hessian2", "consumer.serialization=fastjson2");
  writeFileSync(join(folder, "dubbo.properties"), keys.map((key) => `dubbo.${key}\n`).join(""));
  expect(loadConfig({ files: [join(folder, "dubbo.properties")], env: {} })).toMatchObject({
    provider: { serialization: ["fastjson2", "hessian2"] },
    consumer: { serialization: "fastjson2" },
  });
});
