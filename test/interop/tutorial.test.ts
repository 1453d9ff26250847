/** Runs the tutorial's two programs against a real ZooKeeper. test/docs.test.ts checks their types. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { OrderService, UserService } from "../../examples/shop/gen/index.js";
import { userService } from "../../examples/shop/services.js";
import { testApp } from "../app/fixture.js";
import { eventually, freePort, startZooKeeper } from "../harness/index.js";

const root = join(import.meta.dirname, "..", "..");
const folder = join(root, ".cache", "tutorial");
const page = readFileSync(join(root, "docs/tutorial.md"), "utf8");
const blocks = (kind: string) =>
  [...page.matchAll(new RegExp(`^\`\`\`${kind}\\n(.*?)^\`\`\`$`, "gms"))].map(([, text]) => text);

test("the tutorial calls a service through the registry, and provides one", async () => {
  const zooKeeper = await startZooKeeper();
  onTestFinished(() => zooKeeper.close());
  const [host, port] = ["127.0.0.1", await freePort()];
  const shop = testApp({ name: "shop", registry: zooKeeper.url, server: { host, port: 0 }, advertise: { host } });
  shop.provide(UserService, userService, { version: "1.0.0" });
  await shop.start();

  cpSync(join(root, "examples/shop/gen"), join(folder, "gen"), { recursive: true });
  const programs = blocks("ts no-run").slice(0, 2);
  const [caller, provider] = programs.map((code, index) => {
    const file = join(folder, `${index}.ts`);
    const onLoopback = `server: { host: "${host}", port: ${port} }, advertise: { host: "${host}" }`;
    writeFileSync(
      file,
      code.replace("zookeeper://127.0.0.1:2181", zooKeeper.url).replace("server: { port: 20881 }", onLoopback),
    );
    const child = spawn(process.execPath, ["--import", "tsx", file], {
      cwd: root,
      stdio: ["ignore", "pipe", "inherit"],
    });
    onTestFinished(() => void child.kill("SIGKILL"));
    const program = { child, closed: once(child, "close"), output: "" };
    child.stdout.on("data", (text) => (program.output += text));
    return program;
  });
  expect([await caller.closed, caller.output]).toEqual([[0, null], blocks("output")[0]]);

  await eventually(() => provider.output.includes("orders is registered"), { timeoutMs: 60_000 });
  const placed = { buyer: { name: "Ada" }, status: "PLACED" };
  expect(await shop.consume(OrderService, { version: "1.0.0" }).place({ buyerId: 1n, items: [] })).toMatchObject(
    placed,
  );
  const [, url, body] = /curl (\S+).*-d '(.*?)'/s.exec(page);
  const init = { method: "POST", headers: { "content-type": "application/json" }, body };
  expect(await (await fetch(url.replace("20881", `${port}`), init)).json()).toMatchObject(placed);
  provider.child.kill("SIGTERM");
  await provider.closed;
});
