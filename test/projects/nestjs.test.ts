import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { EXAMPLES, Project } from "./project.js";
import { ask, expectOrders, expectUsers, startShop } from "./shop.js";

const example = new Project(join(EXAMPLES, "nestjs-jest"));

async function expectGateway(project: Project) {
  const { SHOP_URL } = await startShop();
  const origin = await project.serve({ SHOP_URL }, "start");
  await expectUsers(origin);
  await expectOrders(origin);
  expect(await ask(`${origin}/orders`, { buyerId: "2", items: [] })).toMatchObject([
    500,
    { $class: "com.acme.shop.NotFoundException", id: "2", statusCode: 500 },
  ]);
}

beforeAll(async () => {
  await example.install("class-transformer@0.5.1");
  await example.run("npm", "run", "generate");
});

describe("NestJS 11 in CommonJS, with the resolution node10", () => {
  test("ts-jest passes the example's tests", async () => {
    const report = JSON.parse(await example.npx("jest", "--json"));
    expect([report.numPassedTests, report.numFailedTests]).toEqual([3, 0]);
  });

  test("nest build --webpack makes a gateway", async () => {
    await example.run("npm", "run", "build");
    await expectGateway(example);
  });

  test("@Exclude holds only with the JSON interceptor before Nest's serializer, as the guide says", async () => {
    cpSync(join(import.meta.dirname, "nest", "serializer.cjs"), join(example.folder, "serializer.cjs"));
    const account = { id: "9007199254740993", since: "1970-01-01T00:00:00.000Z" };
    expect(JSON.parse(await example.run(process.execPath, "serializer.cjs"))).toEqual({
      before: account,
      after: { ...account, password: "secret" },
    });
  });
});

describe.each([
  ["10.4.22", "express"],
  ["12.6.3", "fastify"],
])("NestJS %s on %s", (version, platform) => {
  const project = new Project(join(EXAMPLES, "nestjs-jest"));

  test("installs beside the runtime, and compiles and runs the example", async () => {
    project.writeJson("package.json", { scripts: { start: "node main.js" } });
    const nest = ["common", "core", `platform-${platform}`].map((name) => `@nestjs/${name}@${version}`);
    await project.install(...nest, "reflect-metadata@0.2.2", "rxjs@7.8.2");
    cpSync(join(example.folder, "src/gen"), join(project.folder, "src/gen"), { recursive: true });
    rmSync(join(project.folder, "src/shop.spec.ts"));
    const types = ["--typeRoots", join(example.folder, "node_modules/@types"), "--types", "node"];
    const tsc = join(example.folder, "node_modules/typescript/bin/tsc");
    await project.run(process.execPath, tsc, "--module", "node20", ...types);
    cpSync(join(import.meta.dirname, "nest", `${platform}.cjs`), join(project.folder, "main.js"));
    await expectGateway(project);
  });
});
