import { readdirSync } from "node:fs";
import { homedir, userInfo } from "node:os";
import { expect, test } from "vitest";
import { run } from "./run.js";

test("a test and its child processes have an empty home folder that is not the user's", async () => {
  expect(homedir()).not.toBe(userInfo().homedir);
  expect(readdirSync(homedir())).toEqual([]);
  expect((await run(process.execPath, ["-p", "os.homedir()"])).trim()).toBe(homedir());
});
