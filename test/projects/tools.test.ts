import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import runtime from "../../packages/runtime/package.json" with { type: "json" };
import { startZooKeeper } from "../harness/index.js";
import { EXAMPLES, Project } from "./project.js";
import { expectOrders, expectUsers, startShop } from "./shop.js";
import { REPORT, SMOKE } from "./smoke.js";

describe("the Express example", () => {
  const project = new Project(join(EXAMPLES, "express"));

  test("builds and runs", async () => {
    await project.install();
    await project.run("npm", "run", "generate");
    cpSync(join(import.meta.dirname, "json-types.ts"), join(project.folder, "src", "json-types.ts"));
    await project.run("npm", "run", "build");
    const { SHOP_URL } = await startShop();
    const origin = await project.serve({ SHOP_URL }, "start");
    await expectUsers(origin);
    await expectOrders(origin);
  });

  test("its declarations hold in CommonJS with the resolution node16", async () => {
    const entries = Object.keys(runtime.typesVersions["*"]).filter((name) => !/nestjs|opentelemetry/.test(name));
    const imports = entries.map((name, index) => `export * as e${index} from "@dubbo-ts/runtime/${name}";`);
    writeFileSync(join(project.folder, "all.cts"), ['export * from "@dubbo-ts/runtime";', ...imports].join("\n"));
    const options = ["--module", "node16", "--target", "es2022", "--strict", "--noEmit", "--types", "node"];
    expect(await project.npx("tsc", ...options, "all.cts")).toBe("");
  });
});

describe("a program that uses ZooKeeper and loadConfig", () => {
  const project = new Project(SMOKE);
  const alone = new Project(SMOKE);
  let zookeeper: Awaited<ReturnType<typeof startZooKeeper>>;
  beforeAll(async () => {
    await project.install("esbuild@0.28.2", "jest@30.5.2");
    await project.npx("codegen", "../shop/api", "--out", "gen");
    zookeeper = await startZooKeeper();
  });
  afterAll(() => zookeeper?.close());

  test.each([
    ["esm", "smoke.mjs"],
    ["cjs", "smoke.cjs"],
  ])("runs without node_modules as a minified esbuild bundle of the format %s", async (format, file) => {
    const options = ["--bundle", "--minify", "--platform=node", `--format=${format}`, `--outfile=${file}`];
    await project.npx("esbuild", "smoke.ts", ...options);
    cpSync(join(project.folder, file), join(alone.folder, file));
    expect(JSON.parse(await alone.run(process.execPath, file, `zookeeper://${zookeeper.address}`))).toEqual(REPORT);
  });

  test("runs in Jest's realm, with Jest's defaults", async () => {
    const options = ["--bundle", "--packages=external", "--platform=node", "--outfile=program.cjs"];
    await project.npx("esbuild", "smoke.ts", ...options);
    const program = readFileSync(join(project.folder, "program.cjs"), "utf8");
    const call = `test("smoke", async () => {
      const log = jest.spyOn(console, "log").mockImplementation(() => {});
      await main("zookeeper://${zookeeper.address}");
      expect(JSON.parse(log.mock.calls[0][0])).toEqual(${JSON.stringify(REPORT)});
    }, 200000);`;
    writeFileSync(join(project.folder, "smoke.test.cjs"), program.replace("main(process.argv[2]);", call));
    expect(JSON.parse(await project.npx("jest", "--json")).numPassedTests).toBe(1);
  });
});
