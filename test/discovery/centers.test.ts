// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are the placeholders of Spring
import { readFileSync, writeFileSync } from "node:fs";
import { createMemoryRegistry } from "@dubbo-ts/runtime";
import { loadConfig } from "@dubbo-ts/runtime/config";
import { describe, expect, test } from "vitest";
import { connectTo } from "../../packages/runtime/src/registry/testing/registry-contract.js";
import { echoing, recorder, testApp } from "../app/fixture.js";
import { cacheFile } from "./cache-file.js";
import { consumer, Echo, eventually, flakyRegistry, provider, registeredApp, steadyLoad } from "./fixture.js";

const MAPPING = { kind: "mapping", interfaceName: Echo.name };
const RULE = `${Echo.name}::.condition-router`;
const without = (port: number) => `conditions: ["=> port != ${port}"]`;
const named = (name: string) => Object.assign(flakyRegistry(), { name });

function threeServers() {
  const [registry, metadataReport, configCenter] = ["addresses", "reports", "rules"].map(named);
  return { registry, metadataReport, configCenter, centers: { metadataReport, configCenter } };
}

describe("separate centers", () => {
  test.each(["local", "remote"])("hold the mapping, %s metadata and the rules", async (metadataType) => {
    const { registry, metadataReport, configCenter, centers } = threeServers();
    const options = { ...centers, registerMode: "instance", metadataType };
    const [a] = [await provider(registry, "a", options), await provider(registry, "b", options)];
    const { answers, reaches, logger } = await consumer(registry, {}, centers);
    expect(await answers()).toEqual(["a", "b"]);
    expect([await registry.entry(MAPPING), await metadataReport.entry(MAPPING)]).toEqual([undefined, "echoes"]);
    registry.setRule(RULE, 'force: true\nconditions: ["=> port = 0"]');
    configCenter.setRule(RULE, without(a.port));
    await reaches("b");
    expect([...a.logger.lines, ...logger.lines].filter((line) => /warn|error/.test(JSON.stringify(line)))).toEqual([]);
  });

  test("may lose their data while calls go on, and get the metadata back", async () => {
    const { registry, metadataReport, configCenter, centers } = threeServers();
    await provider(registry, "a", { ...centers, registerMode: "instance", metadataType: "remote" });
    const { client } = await consumer(registry, {}, centers);
    const load = steadyLoad(() => client.echo(""));
    for (const center of [metadataReport, configCenter]) center.stop();
    await load.seen("a");
    for (const center of [metadataReport, configCenter]) center.start();
    await eventually(() => consumer(registry, {}, centers));
    await load.seen("a");
    expect(await load.stop()).toEqual([]);
  });

  test.each(["local", "remote"])(
    "are replaced by the cache file at a start, with %s metadata",
    async (metadataType) => {
      const { registry, metadataReport, configCenter, centers } = threeServers();
      const options = { ...centers, registerMode: "instance", metadataType };
      const [a] = [await provider(registry, "a", options), await provider(registry, "b", options)];
      configCenter.setRule(RULE, without(a.port));
      const cached = { address: registry, file: cacheFile() };
      await (await consumer(cached, {}, centers)).app.stop();
      for (const center of [metadataReport, configCenter]) center.stop();
      expect(await (await consumer(cached, {}, centers)).answers()).toEqual(["b"]);
    },
  );

  test("fail a provider's start while the mapping cannot be written, unless check is off", async () => {
    const { registry, metadataReport } = threeServers();
    metadataReport.stop();
    await expect(provider({ address: registry, timeoutMs: 300 }, "a", { metadataReport })).rejects.toThrow(
      "reports cannot be reached: it is switched off",
    );
    await provider(registry, "a", { metadataReport: { address: metadataReport, check: false } });
    metadataReport.start();
    await eventually(async () => expect(await metadataReport.entry(MAPPING)).toBe("echoes"));
  });

  test("a metadata center without a registry gets a warning", async () => {
    const { app, logger } = registeredApp(undefined, { metadataReport: named("reports") });
    await app.start();
    expect(logger.lines).toMatchObject([{ level: "warn", message: "metadataReport has no effect" }]);
  });

  test("a registry that declines a role leaves it to another, or to none", async () => {
    const [first, second] = [named("first"), named("second")];
    const declining = { address: first, useAsMetadataCenter: false, useAsConfigCenter: false };
    first.setRule(RULE, 'force: true\nconditions: ["=> port = 0"]');
    const alone = await provider(declining, "a");
    expect(await (await consumer(declining)).answers()).toEqual(["a"]);
    const registries = { first: declining, second };
    await provider(undefined, "b", { registries, registerMode: "instance" }, { registry: "first" });
    second.setRule(RULE, without(alone.port));
    expect(await (await consumer(undefined, { registry: "first" }, { registries })).answers()).toEqual(["b"]);
    expect([await first.entry(MAPPING), await second.entry(MAPPING)]).toEqual([undefined, "echoes"]);
  });

  test.each([
    [{ configCenter: "redis://:hush@redis.invalid" }, "configCenter: Redis holds no rules"],
    [{ registry: "redis://redis.invalid?use-as-config-center=true" }, "useAsConfigCenter: Redis holds no rules"],
    [{ metadataReport: { group: "g" } }, "the option metadataReport.address is required"],
    [{ metadataReport: { address: "redis://redis.invalid", pasword: "hush" } }, "did you mean password?"],
    [{ metadataReport: "etcd://u:hush@etcd.invalid" }, "must start with zookeeper:// or nacos:// or redis://"],
    [
      { registry: "zookeeper://zk.invalid?use-as-metadata-center=false", metadataType: "remote" },
      "needs a metadataReport",
    ],
  ])("%j is refused", async (options, message) => {
    const error = await registeredApp(createMemoryRegistry(), options)
      .app.start()
      .catch((error) => error);
    expect(error.message).toContain(message);
    expect(error.message).not.toContain("hush");
  });
});

describe("a config center's properties", () => {
  async function publish(center, text: string, group?: string) {
    await (await connectTo(center)).write({ kind: "rule", name: "dubbo.properties", group }, text);
  }

  test("outrank code, the application's outrank the global ones, and the environment outranks both", async () => {
    const { registry, configCenter } = threeServers();
    const keys = (value: string, ...names: string[]) =>
      names.map((name) => `dubbo.provider.${name}=${value}\n`).join("");
    await publish(
      configCenter,
      `${keys("global", "version", "group", "tag")}dubbo.application.name=other\nother.key=1`,
    );
    await publish(configCenter, keys("own-${suffix}", "group", "tag"), "echoes");
    const file = `${cacheFile()}.properties`;
    writeFileSync(file, `suffix=x\n${keys("file", "version", "group", "tag", "parameters.kept")}`);
    const defaults = { name: "echoes", registry, configCenter, server: { host: "127.0.0.1", port: 0 } };
    const app = testApp({ ...loadConfig({ files: [file], defaults, env: { DUBBO_PROVIDER_TAG: "env" } }) });
    app.provide(Echo, echoing, { protocol: "dubbo" });
    await app.start();
    expect(Object.fromEntries(new URL((await registry.urls())[0]).searchParams)).toMatchObject({
      application: "echoes",
      kept: "file",
      version: "global",
      group: "own-x",
      "dubbo.tag": "env",
    });
  });

  test("reach a call that is made before start(), and a service that is provided during it", async () => {
    const { registry, configCenter } = threeServers();
    await publish(configCenter, `dubbo.provider.version=2\ndubbo.reference.${Echo.name}.version=2`);
    const server = registeredApp(registry, { configCenter, server: { host: "127.0.0.1", port: 0 } }).app;
    const starting = server.start();
    server.provide(Echo, echoing);
    await starting;
    const client = registeredApp(registry, { configCenter }).app.consume(Echo, { version: "1", timeoutMs: 20_000 });
    expect(await client.echo("hi")).toBe("hi");
    expect((await registry.urls())[0]).toContain("version=2");
  });

  test("are cached without their secrets, and a start without them is refused unless check is off", async () => {
    const { registry, configCenter } = threeServers();
    await provider(registry, "a", {}, { version: "2" });
    await publish(
      configCenter,
      "dubbo.consumer.version=${wanted}\nwanted=2\ndubbo.consumer.password=${db.code}\ndb.code=hush\ndubbo.consumer.username=ann\n" +
        "dubbo.consumer.parameters[.secretAccessKey]=hush\ndubbo.registries.far.address=nacos://ann:hush@nacos.invalid\n" +
        "dubbo.registries.far.default=false",
    );
    const file = cacheFile();
    await (await consumer({ address: registry, file }, {}, { configCenter })).app.stop();
    expect(readFileSync(file, "utf8")).toContain("nacos://nacos.invalid");
    expect(readFileSync(file, "utf8")).not.toContain("hush");
    configCenter.stop();
    const again = await consumer({ address: registry, file }, {}, { configCenter });
    expect(await again.answers()).toEqual(["a"]);
    expect(JSON.stringify(again.logger.lines)).toContain("starting with its cached properties");

    await expect(consumer(registry, {}, { configCenter: { address: configCenter, timeoutMs: 200 } })).rejects.toThrow(
      "cannot read the config center's properties: rules cannot be reached: it is switched off",
    );
    const unchecked = { configCenter: { address: configCenter, check: false } };
    expect(await (await consumer(registry, { version: "2" }, unchecked)).answers()).toEqual(["a"]);
  });

  test("say where a wrong value or an unknown key stands", async () => {
    const { registry, configCenter } = threeServers();
    await publish(configCenter, "dubbo.consumer.timout=1\ndubbo.consumer.retries=many");
    const { app, logger } = registeredApp(registry, { configCenter });
    await expect(app.start()).rejects.toThrow("dubbo/dubbo.properties in rules: dubbo.consumer.retries: expected");
    expect(JSON.stringify(logger.lines)).toContain("did you mean dubbo.consumer.timeout?");
  });

  test("are not waited for beyond a call's deadline or signal", async () => {
    const { registry, configCenter } = threeServers();
    await provider(registry, "a");
    configCenter.stop();
    const { app } = registeredApp(registry, { configCenter: { address: configCenter, timeoutMs: 1_000_000 } });
    const client = app.consume(Echo);
    await expect(client.echo("", { deadline: Date.now() + 50 })).rejects.toMatchObject({
      code: "deadline_exceeded",
      message: "test.Echo.echo failed: the config center has not answered yet",
    });
    const controller = new AbortController();
    const aborted = client.echo("", { signal: controller.signal });
    const patient = client.echo("", { timeoutMs: 60_000 });
    controller.abort();
    await expect(aborted).rejects.toMatchObject({ code: "canceled" });
    configCenter.start();
    expect(await patient).toBe("a");
  });

  test("are not waited for by an app that stops", async () => {
    const { registry, configCenter } = threeServers();
    configCenter.stop();
    const { app } = registeredApp(registry, { configCenter: { address: configCenter, timeoutMs: 1_000_000 } });
    const starting = expect(app.start()).rejects.toThrow("stopped");
    await app.stop();
    await starting;
  });
});

describe("in config files", () => {
  function load(text: string, env = {}) {
    const [file, logger] = [`${cacheFile()}.properties`, recorder()];
    writeFileSync(file, `dubbo.application.name=shop\n${text}`);
    const { name, logger: _, ...options } = loadConfig({ files: [file], env, defaults: { logger } });
    return { options, warnings: JSON.stringify(logger.lines) };
  }

  test("the centers have Dubbo's keys, and the registry's address may be left to one", () => {
    const text = `dubbo.metadata-report.address=127.0.0.1
      dubbo.metadata-report.protocol=redis
      dubbo.metadata-report.parameters.database=2
      dubbo.metadata-report.cycle-report=false
      dubbo.configCenter.namespace=prod
      dubbo.config-center.config-file=shared.properties
      dubbo.registry.use-as-config-center=false
      dubbo.application.migration.step=APPLICATION_FIRST
      dubbo.application.migration.threshold=0.5`;
    const env = { DUBBO_CONFIG_CENTER_ADDRESS: "nacos://nacos.invalid", DUBBO_METADATAREPORT_PASSWORD: "hush" };
    expect(load(text, env)).toEqual({
      warnings: "[]",
      options: {
        metadataReport: { address: "redis://127.0.0.1?database=2", password: "hush" },
        configCenter: { address: "nacos://nacos.invalid", namespace: "prod", configFile: "shared.properties" },
        registries: { default: { useAsConfigCenter: false } },
        consumer: { subscribeMode: "application-first", parameters: { "migration.threshold": "0.5" } },
      },
    });
  });

  test("service-discovery.migration=APPLICATION_FIRST uses both levels", () => {
    const { options } = load("dubbo.application.service-discovery.migration=APPLICATION_FIRST");
    expect(options.consumer).toEqual({ subscribeMode: "all" });
  });

  test("a center that cannot be used gets a warning, and the registry fills its role", () => {
    const { options, warnings } = load("dubbo.config-center.address=apollo://a.invalid\ndubbo.metadata-report.group=g");
    expect(options).toEqual({});
    expect(warnings).toMatch(/config-center is at apollo:\/\/, which is not supported.*metadata-report has no address/);
  });
});
