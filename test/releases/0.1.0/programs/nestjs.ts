/** NestJS, with options from configuration files. */
import "reflect-metadata";
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import type { App } from "@dubbo-ts/runtime";
import { loadConfig } from "@dubbo-ts/runtime/config";
import { DUBBO_APP, DubboModule, DubboReference, DubboService, getReferenceToken } from "@dubbo-ts/runtime/nestjs";
import { Injectable, Module } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { Test } from "@nestjs/testing";
import { Greeter, type GreeterClient } from "../gen/main/index.js";

writeFileSync("dubbo.properties", `dubbo.reference.${Greeter.name}.retries=1\n`);
const options = loadConfig({
  files: ["programs/application.yml", "dubbo.properties"],
  defaults: { consumer: { retries: 0 } },
  env: { TIMEOUT: "30000", DUBBO_PROVIDER_WEIGHT: "7" },
  encoding: "utf-8",
});
assert.deepEqual(
  [options.name, options.server, options.consumer, options.provider?.weight, options.references],
  ["storefront", { host: "127.0.0.1", port: 0 }, { retries: 0, timeoutMs: 30_000 }, 7, { [Greeter.name]: { retries: 1 } }],
);

@DubboService(Greeter, { version: "1.0.0" })
class Greetings {
  greet = (name: string | null) => `Nest greets ${name}`;
  next = (id: bigint) => id + 1n;
  names = () => [];
}

@Injectable()
class Desk {
  @DubboReference(Greeter, { version: "1.0.0" }) readonly byProperty!: GreeterClient;

  constructor(@DubboReference(Greeter, { version: "1.0.0" }) readonly byParameter: GreeterClient) {}
}

@Module({ imports: [DubboModule.forRootAsync({ useFactory: async () => options })], providers: [Greetings, Desk] })
class ShopModule {}

const nest = await NestFactory.createApplicationContext(ShopModule, { logger: false, abortOnError: false });
assert.equal(await nest.get(Desk).byProperty.greet("Ann"), "Nest greets Ann");
assert.equal(await nest.get(Desk).byParameter.next(1n), 2n);
assert(nest.get<App>(DUBBO_APP).address.port > 0);
await nest.close();

const faked = await Test.createTestingModule({ imports: [DubboModule.forRoot({ name: "test" })], providers: [Desk] })
  .overrideProvider(getReferenceToken(Greeter, { version: "1.0.0" }))
  .useValue({ greet: async () => "fake" })
  .compile();
await faked.init();
assert.equal(await faked.get(Desk).byProperty.greet("Ann"), "fake");
await faked.close();
