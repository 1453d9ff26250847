import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { eventually, startPeer } from "../harness/index.js";

test("the NestJS example serves a Java consumer, calls a Java provider, and stops on SIGTERM", async () => {
  const java = await startPeer({ suite: "shop", main: "shop.ShopPeer" });
  onTestFinished(() => java.stop());
  const USERS_URL = `dubbo://127.0.0.1:${await java.call("provideUsers")}`;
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
