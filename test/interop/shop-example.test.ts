import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { codegen } from "../generic/catalog.js";
import { eventually, type Peer, startPeer } from "../harness/index.js";

let java: Peer;
let USERS_URL: string;

beforeAll(async () => {
  java = await startPeer({ suite: "shop", main: "shop.ShopPeer" });
  USERS_URL = `dubbo://127.0.0.1:${await java.call("provideUsers")}`;
});
afterAll(() => java?.stop());

test("codegen call points to --raw when Java has left out a record's components", async () => {
  const find = (...flags: string[]) => codegen("call", USERS_URL, "com.acme.shop.UserService", "find", "1", ...flags);
  expect((await find()).stderr).toMatch(/^warning: com.acme.shop.User has no getters.*--raw/);
  expect(JSON.parse((await find("--raw")).stdout)).toEqual({ id: 1, name: "Duke" });
});

test("the NestJS example serves a Java consumer, calls a Java provider, and stops on SIGTERM", async () => {
  const example = spawn(process.execPath, ["--import", "tsx", "main.ts"], {
    cwd: join(import.meta.dirname, "../../examples/nestjs"),
    env: { ...process.env, USERS_URL, DUBBO_PROTOCOL_PORT: "-1" },
  });
  onTestFinished(() => void example.kill("SIGKILL"));
  let output = "";
  for (const stream of [example.stdout, example.stderr]) stream.on("data", (chunk) => (output += chunk));
  await eventually(() => expect(output).toContain("serving orders on port"), { timeoutMs: 60_000 });
  const url = `dubbo://127.0.0.1:${/on port (\d+)/.exec(output)[1]}`;

  expect(await java.call("place", url, 1)).toBe("PLACED by Duke");
  expect(await java.call("place", url, 7)).toBe("no user 7");
  example.kill("SIGTERM");
  expect(await once(example, "close")).toEqual([null, "SIGTERM"]);
});
