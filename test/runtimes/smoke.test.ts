import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { Project } from "../projects/project.js";
import { REPORT, SMOKE } from "../projects/smoke.js";
import { install } from "./install.js";

const project = new Project(SMOKE);

beforeAll(async () => {
  await project.install();
  await project.npx("codegen", "../shop/api", "--out", "gen");
});

test.each([
  ["node22", "node", []],
  ["node24", "node", []],
  ["bun", "bun", ["--no-install"]],
  ["deno", "deno", ["run", "--allow-net=127.0.0.1", "--allow-read", "--allow-env", "--allow-sys"]],
])("%s runs generated TypeScript as it is, and serves and calls over each protocol", async (name, command, args) => {
  expect(JSON.parse(await project.run(join(install(name), command), ...args, "smoke.ts"))).toEqual(REPORT);
});
