import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { createMemoryRegistry } from "@dubbo-ts/runtime";
import { DUBBO_APP, DubboModule, DubboReference, DubboService, getReferenceToken } from "@dubbo-ts/runtime/nestjs";
import { Injectable, Module, Scope } from "@nestjs/common";
import { Test } from "@nestjs/testing";
import { expect, onTestFinished, test } from "vitest";
import { Echo, echoing, gate, recorder, serve, testApp } from "../app/fixture.js";
import { freePort } from "../harness/index.js";

const root = (options = {}) => DubboModule.forRoot({ name: "nest", logger: recorder(), ...options });
const server = { host: "127.0.0.1", port: 0 };

async function start(builder) {
  const nest = await (await builder.compile()).init();
  onTestFinished(() => nest.close());
  return nest;
}

/** A class with a client of Echo as its property, as `@DubboReference(Echo, options) echo` declares. */
function callerOf(options) {
  class Caller {}
  DubboReference(Echo, { timeoutMs: 20_000, ...options })(Caller.prototype, "echo");
  return Caller;
}

function implementation(handlers = {}) {
  class Service {}
  Object.assign(Service.prototype, echoing, handlers);
  return Service;
}

test("services are found in any module, and a reference may be declared after forRootAsync", async () => {
  class Settings {}
  Module({ providers: [{ provide: "name", useValue: "async" }], exports: ["name"] })(Settings);
  const dubbo = DubboModule.forRootAsync({
    imports: [Settings],
    inject: ["name"],
    useFactory: async (name) => ({ name, server }),
  });
  const Served = implementation({ echo: (_, { attachments }) => attachments["remote.application"] });
  DubboService(Echo, { group: "a" })(Served);
  class Feature {}
  Module({ providers: [Served, { provide: "alias", useExisting: Served }] })(Feature);
  const Caller = callerOf({ group: "a" });
  const nest = await start(Test.createTestingModule({ imports: [dubbo, Feature], providers: [Caller] }));

  expect(await nest.get(Caller).echo.echo("")).toBe("async");
  const url = `dubbo://127.0.0.1:${nest.get(DUBBO_APP).address.port}`;
  expect(await testApp().consume(Echo, { url, group: "a" }).echo("")).toBe("test");
});

test("from onModuleInit on, a service of the same app is called in process", async () => {
  const registry = createMemoryRegistry();
  await serve({ echo: () => "remote" }, { name: "other", registry });
  const Served = implementation({ echo: () => "own" });
  DubboService(Echo)(Served);
  const heard = [];
  class Caller extends callerOf({}) {
    async onModuleInit() {
      heard.push(await this.echo.echo(""));
    }
  }
  const useFactory = async (caller) => heard.push(await caller.echo.echo(""));
  class Feature {}
  Module({ providers: [Caller, { provide: "early", inject: [Caller], useFactory }] })(Feature);
  await start(Test.createTestingModule({ imports: [Feature, root({ server, registry })], providers: [Served] }));
  expect(heard).toEqual(["remote", "own"]);
});

test("a missing provider fails the start, unless its client is replaced or its class is not used", async () => {
  const url = `dubbo://127.0.0.1:${await freePort()}`;
  const [Plain, Grouped] = [callerOf({ url }), callerOf({ url, group: "b" })];
  const builder = (providers) => Test.createTestingModule({ imports: [root()], providers });
  await expect(start(builder([class extends Plain {}]))).rejects.toThrow("test.Echo: no provider");
  await start(builder([]));
  const nest = await start(
    builder([Plain, Grouped])
      .overrideProvider(getReferenceToken(Echo))
      .useValue({ echo: () => "any" })
      .overrideProvider(getReferenceToken(Echo, { group: "b" }))
      .useValue({ echo: () => "b" }),
  );
  expect([nest.get(Plain).echo.echo(), nest.get(Grouped).echo.echo()]).toEqual(["any", "b"]);
});

test("closing Nest lets served calls finish, and leaves clients usable until the last hook", async () => {
  const [started, held] = [gate(), gate()];
  const Served = implementation({ echo: () => started.open() ?? held.opened });
  DubboService(Echo)(Served);
  const heard = [];
  class Late extends callerOf({ url: (await serve()).url }) {
    async onApplicationShutdown() {
      heard.push(await this.echo.echo("goodbye"));
    }
  }
  const nest = await Test.createTestingModule({ imports: [root({ server })], providers: [Served, Late] }).compile();
  await nest.init();
  const client = testApp().consume(Echo, { url: `dubbo://127.0.0.1:${nest.get(DUBBO_APP).address.port}` });
  const call = client.echo("");
  await started.opened;
  setTimeout(held.open, 300, "finished");
  await nest.close();
  expect([await call, ...heard]).toEqual(["finished", "goodbye"]);
  await expect(client.echo("")).rejects.toMatchObject({ code: "unavailable" });
});

test("a request-scoped service is refused by name", async () => {
  const Served = implementation();
  Injectable({ scope: Scope.REQUEST })(Served);
  DubboService(Echo)(Served);
  const nest = await Test.createTestingModule({ imports: [root({ server })], providers: [Served] }).compile();
  await expect(nest.init()).rejects.toThrow(
    "Service is a @DubboService, so it and its dependencies must be singletons",
  );
});

test("the examples compile, and a class that does not implement the server interface does not", () => {
  const tsc = join(import.meta.dirname, "../../node_modules/typescript/bin/tsc");
  const { status, stdout } = spawnSync(process.execPath, [tsc, "--project", import.meta.dirname], { encoding: "utf8" });
  expect({ status, stdout }).toEqual({ status: 0, stdout: "" });
});
