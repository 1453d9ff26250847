/** The generator's function, and its commands with their flags. */
import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { CodegenError, type GenerateOptions, type GenerateResult, generate } from "@dubbo-ts/codegen";
import { createApp } from "@dubbo-ts/runtime";
import { Greeter } from "../gen/main/index.js";
import { eventually, greeter, server } from "./support/apps.js";

const options: GenerateOptions = {
  inputs: ["api/java", "api/proto"], classpath: ["api/common"], protoPath: ["api/imports"],
  include: ["com.acme.*", "stock.*"], exclude: ["*Routes*"], encoding: "utf-8", strict: true,
  out: "out/api", long: "string", openapi: true, runtime: "dubbo-ts",
  // The release's own templates stand for a user's: they name all the data that templates get.
  templates: "api/templates",
};
const result: GenerateResult = await generate(options);
assert.deepEqual([...result.services].sort(), [Greeter.name, "com.acme.shop.OrderService", "stock.v1.StockService"]);
assert.deepEqual([result.changed, result.removed], [result.files, []]);
assert(existsSync("out/api/openapi.json") && Array.isArray(result.warnings));

writeFileSync("out/Broken.java", "interface Broken {\n  int f(;\n}\n");
await assert.rejects(
  generate({ inputs: ["out/Broken.java"], out: "out/broken", check: true }),
  (error) => error instanceof CodegenError && error.location?.line === 2,
);

const require = createRequire(import.meta.url);
const manifest = require.resolve("@dubbo-ts/codegen/package.json");
const bin = join(dirname(manifest), require(manifest).bin.codegen);
const codegen = async (line: string) => (await promisify(execFile)(process.execPath, [bin, ...line.split(" ")])).stdout;
assert("inputs" in require("@dubbo-ts/codegen/config.schema.json").properties);

// The flags mean what the function's options do.
const reading = "--classpath api/common --proto-path api/imports --include com.acme.*,stock.* --exclude *Routes* --strict --encoding utf-8";
const writing = "--long string --openapi --templates api/templates --runtime dubbo-ts";
await codegen(`api/java api/proto ${reading} ${writing} --out out/api --check`);
await assert.rejects(codegen("-c gen-main.json -I api/imports -o out/api --check"), { code: 1 });

await codegen(`scaffold Greeter ${reading} ${writing} --config gen-main.json --out out/api --file out/greeter.ts`);
assert.match(readFileSync("out/greeter.ts", "utf8"), /implements GreeterServer/);

cpSync("api/java", "out/newer", { recursive: true });
rmSync("out/newer/com/acme/shop/Greeter.java");
await assert.rejects(codegen(`diff api/java out/newer ${reading}`), { code: 1, stdout: /Greeter/ });

const watcher = spawn(process.execPath, [bin, "api/java", "--include", "Greeter", "-o", "out/watched", "-w", "--watch"]);
const exited = once(watcher, "exit");
await eventually(() => assert(existsSync("out/watched/index.ts"))).finally(() => watcher.kill());
await exited;

const app = createApp({ name: "shop", server });
const greet = (name: string | null, { attachments }: { attachments: Record<string, unknown> }) => `${name} of ${attachments.tenant}`;
app.provide(Greeter, { ...greeter("shop"), greet }, { group: "retail", version: "1.0.0" });
await app.start();
const call = (rest: string) =>
  codegen(`call dubbo://127.0.0.1:${app.address.port} ${rest} --group retail --service-version 1.0.0 --timeout-ms 30000`);
assert.equal(await call(`${Greeter.name} next 41 --types long --raw`), "42\n");
assert.equal(
  await call('Greeter greet ["Ann"] --api api/java --classpath api/common -I api/imports --attachment tenant=acme'),
  '"Ann of acme"\n',
);
await app.stop();

// `ls` needs a registry's server, so only its flags are held here.
assert.match(await codegen("ls --help"), /^(?=.*--include)(?=.*--exclude)(?=.*--json)(?=.*--version)/s);
