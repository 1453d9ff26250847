// Serves OrderService, and calls the UserService of a Java provider. In this folder:
//   DUBBO_PROTOCOL_PORT=20881 USERS_URL=dubbo://127.0.0.1:20880 npx tsx main.ts
import { join } from "node:path";
import type { App } from "@dubbo-ts/runtime";
import { loadConfig } from "@dubbo-ts/runtime/config";
import { DUBBO_APP, DubboModule } from "@dubbo-ts/runtime/nestjs";
import { Module } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { Orders } from "./orders.js";

@Module({
  imports: [DubboModule.forRoot(loadConfig({ files: [join(import.meta.dirname, "application.yml")] }))],
  providers: [Orders],
})
class ShopModule {}

const nest = await NestFactory.createApplicationContext(ShopModule);
nest.enableShutdownHooks();
console.log(`serving orders on port ${nest.get<App>(DUBBO_APP).address.port}`);
