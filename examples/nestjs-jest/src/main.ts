import { NestFactory } from "@nestjs/core";
import { AppModule } from "./app.module";

async function main(): Promise<void> {
  const nest = await NestFactory.create(AppModule);
  await nest.enableShutdownHooks().listen(Number(process.env.PORT ?? 3000), "127.0.0.1");
}

main();
