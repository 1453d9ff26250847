import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { eventually } from "../harness/eventually.js";
import { EXAMPLES, Project } from "./project.js";
import { ask, expectUsers, startShop } from "./shop.js";

const project = new Project(join(EXAMPLES, "next"));

beforeAll(async () => {
  // Next's default target is older than bigint literals.
  const constants = "package com.acme.shop; public interface Limits { long MAX = 5L; long max(); }";
  writeFileSync(join(project.folder, "../shop/api/com/acme/shop/Limits.java"), constants);
  await project.install();
  await project.run("npm", "run", "generate");
});

test("next build makes a server that calls the provider", async () => {
  expect(await project.run("npm", "run", "build")).not.toMatch(/warning/i);
  const { SHOP_URL } = await startShop();
  await expectUsers(await project.serve({ SHOP_URL }, "start", "--", "--hostname", "127.0.0.1"));
});

test("next dev keeps one connection, and knows the exceptions, through hot reloading", async () => {
  const { SHOP_URL, connections } = await startShop();
  const origin = await project.serve({ SHOP_URL }, "run", "dev", "--", "--hostname", "127.0.0.1");
  await expectUsers(origin);
  const route = join(project.folder, "app/users/[id]/route.ts");
  const source = readFileSync(route, "utf8");
  for (const edit of [1, 2]) {
    for (const file of ["lib/dubbo.ts", "lib/gen/types.ts"]) {
      appendFileSync(join(project.folder, file), `console.log("edit ${edit}");\n`);
    }
    writeFileSync(route, source.replace("{ message:", `{ edit: ${edit}, message:`));
    await eventually(async () => expect(await ask(`${origin}/users/2`)).toMatchObject([404, { edit }]), {
      timeoutMs: 120_000,
    });
    await expectUsers(origin);
  }
  expect(connections()).toBe(1);
});
