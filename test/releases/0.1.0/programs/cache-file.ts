/** A consumer starts from the release's cache file while its registry is down. */
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { homedir } from "node:os";
import { join } from "node:path";
import { createApp } from "@dubbo-ts/runtime";
import { Greeter } from "../gen/main/index.js";
import { greeter, server } from "./support/apps.js";
import { consumeCachedLists } from "./support/cached-consumer.js";

const shop = createApp({ name: "shop", server });
shop.provide(Greeter, greeter("shop"), { token: "sample" });
await shop.start();

// The copy names the port of this provider in place of the recorded one.
const recorded = readFileSync("registry-cache.json", "utf8");
const recordedPort = JSON.parse(recorded).lists["instances shop"][0].port;
const text = recorded.replaceAll(new RegExp(`\\b${recordedPort}\\b`, "g"), String(shop.address.port));

const file = "registry-cache.copy.json";
const down = { name: "own://shop", connect: () => Promise.reject(new Error("the registry is down")) };
writeFileSync(file, text);
await consumeCachedLists({ address: down, file });
// The file has been written again, and still has it all.
await consumeCachedLists({ address: down, file });

// With no `file`, it is found where the release kept it.
const hangsUp = createServer((socket) => socket.destroy());
await new Promise<void>((resolve) => hangsUp.listen(0, "127.0.0.1", resolve));
const address = `zookeeper://127.0.0.1:${(hangsUp.address() as AddressInfo).port}`;
const digest = createHash("sha256").update(address).digest("hex").slice(0, 12);
mkdirSync(join(homedir(), ".dubbo"), { recursive: true });
writeFileSync(join(homedir(), ".dubbo", `dubbo-ts-storefront-${digest}.json`), text.replace(down.name, address));
await consumeCachedLists({ address });

hangsUp.close();
await shop.stop();
