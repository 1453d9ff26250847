import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import codegen from "../../packages/codegen/package.json" with { type: "json" };
import { run } from "../harness/run.js";

const CHECKOUT = join(import.meta.dirname, "..", "..");
const TOOLS = join(CHECKOUT, "node_modules");
const scratch = mkdtempSync(join(tmpdir(), "dubbo-ts-install-"));
const repository = join(scratch, "repository");
const tarballOf = (name: string) => join(scratch, `${name.replace("@", "").replace("/", "-")}-${codegen.version}.tgz`);

const env = {
  ...process.env,
  NO_COLOR: "1",
  npm_config_prefer_offline: "true",
  npm_config_audit: "false",
  npm_config_fund: "false",
};
const npm = (cwd: string, ...args: string[]) => run("npm", args, { cwd, env });
const git = (cwd: string, ...args: string[]) => run("git", args, { cwd });

// Packing rebuilds dist, which other tests are using, so it happens in a repository made from the working tree.
beforeAll(async () => {
  const files = await git(CHECKOUT, "ls-files", "-z", "--cached", "--others", "--exclude-standard");
  for (const file of files.split("\0")) {
    if (!file || !existsSync(join(CHECKOUT, file))) continue;
    // Some are links to folders, which Node.js 22 and later take for the folders.
    cpSync(join(CHECKOUT, file), join(repository, file), { recursive: true, verbatimSymlinks: true });
  }
  await git(repository, "init");
  await git(repository, "add", ".");
  const settings = ["user.name=Test", "user.email=test@example.com", "commit.gpgsign=false"];
  await git(repository, ...settings.flatMap((setting) => ["-c", setting]), "commit", "--no-verify", "-m", "All");
  for (const folder of ["node_modules", "packages/codegen/node_modules", "packages/runtime/node_modules"]) {
    if (existsSync(join(CHECKOUT, folder))) symlinkSync(join(CHECKOUT, folder), join(repository, folder));
  }
  await npm(repository, "pack", "--workspaces", "--include-workspace-root", "--pack-destination", scratch);
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

function newProject(name: string, runtime: string) {
  const project = join(scratch, name);
  cpSync(join(import.meta.dirname, "project"), project, { recursive: true });
  writeFileSync(join(project, "package.json"), "{}");
  const main = join(project, "src", "main.ts");
  writeFileSync(main, readFileSync(main, "utf8").replace("@dubbo-ts/runtime", runtime));
  return project;
}

async function expectToGenerateCompileAndCall(project: string, type: string) {
  const manifest = join(project, "package.json");
  writeFileSync(manifest, JSON.stringify({ ...JSON.parse(readFileSync(manifest, "utf8")), type }));
  rmSync(join(project, "src", "gen"), { recursive: true, force: true });
  // With --no, npx fails instead of fetching a stranger's package of that name.
  await run("npx", ["--no", "--", "codegen", "api", "--out", "src/gen"], { cwd: project, env });
  expect(readFileSync(join(project, "src", "gen", "index.ts"), "utf8")).toContain(codegen.version);
  const options = ["--strict", "--module", "nodenext", "--target", "es2023", "--rootDir", "src", "--outDir", type];
  const nodeTypes = ["--typeRoots", join(TOOLS, "@types"), "--types", "node"];
  const tsc = join(TOOLS, "typescript", "bin", "tsc");
  await run(process.execPath, [tsc, ...options, ...nodeTypes, "src/main.ts"], { cwd: project });
  expect(await run(process.execPath, [`${type}/main.js`], { cwd: project })).toBe(`${type}\nHello Ann, 3 times\n42\n`);
}

describe("from the tarballs", () => {
  let project: string;
  let withRuntimeAlone: string[];
  beforeAll(async () => {
    project = newProject("from-tarballs", "@dubbo-ts/runtime");
    await npm(project, "install", tarballOf("@dubbo-ts/runtime"));
    withRuntimeAlone = Object.keys(codegen.dependencies).filter((name) =>
      existsSync(join(project, "node_modules", name)),
    );
    await npm(project, "install", "--save-dev", tarballOf("@dubbo-ts/codegen"));
  });

  test("the runtime brings none of the generator's dependencies, but for protobuf, which both use", () => {
    expect(withRuntimeAlone).toEqual(["@bufbuild/protobuf"]);
  });

  test.each(["module", "commonjs"])("a %s project generates, compiles and calls", (type) =>
    expectToGenerateCompileAndCall(project, type),
  );
});

describe("from a git URL", () => {
  let project: string;
  beforeAll(async () => {
    project = newProject("from-git", "dubbo-ts");
    await npm(project, "install", `git+${pathToFileURL(repository)}`);
  });

  test.each(["module", "commonjs"])("a %s project generates, compiles and calls", (type) =>
    expectToGenerateCompileAndCall(project, type),
  );
});

describe.each(["@dubbo-ts/runtime", "@dubbo-ts/codegen", "dubbo-ts"])("the tarball of %s", (name) => {
  test("passes publint", async () => {
    expect(await run(join(TOOLS, ".bin", "publint"), ["run", tarballOf(name), "--strict"], { env })).toContain(
      "All good",
    );
  });

  test("passes attw in every mode of TypeScript", async () => {
    const args = [tarballOf(name), "--profile", "strict", "--no-definitely-typed", "--format", "ascii"];
    // Editors find the schema by its path, and nothing imports it.
    args.push("--exclude-entrypoints", "config.schema.json");
    const report = await run(join(TOOLS, ".bin", "attw"), args, { env });
    for (const mode of ["node10", "node16 (from CJS)", "node16 (from ESM)", "bundler"]) {
      expect(report).toContain(`${mode}: 🟢`);
    }
  });

  test("holds the licence and the README, and no sources or tests", async () => {
    const files = (await run("tar", ["-tzf", tarballOf(name)])).split("\n");
    expect(files).toEqual(expect.arrayContaining(["package/LICENSE", "package/README.md"]));
    expect(files.filter((file) => /\/(src|test|testing)\/|\.test\./.test(file))).toEqual([]);
  });
});
