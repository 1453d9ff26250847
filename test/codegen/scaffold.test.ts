import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { workspace, ZOO } from "../../packages/codegen/src/testing/workspace.js";
import { compile, makeProject, ROOT } from "./compile.js";

const api = (methods: string) => ({
  "api/S.java": `interface UserService { ${methods} } class User { String name; } class Tag {}`,
});
const SCAFFOLD = ["scaffold", "UserService", "./api", "--out", "./src/gen"];

test("scaffold writes classes that compile, for Java and for protobuf", async () => {
  const space = workspace({
    "a.proto": `syntax = "proto3"; package p; import "google/protobuf/empty.proto"; message Pen {}
      service Mill { rpc Get(Pen) returns (google.protobuf.Empty); rpc Both(stream Pen) returns (stream Pen); }`,
  });
  makeProject(space.root);
  await space.run(ZOO, join(ZOO, "../awkward"), "./a.proto", "--out", "./src/gen");
  for (const service of ["com.acme.zoo.Zoo", "Mill", "Odd"]) {
    expect(await space.run("scaffold", service, "--out", "./src/gen")).toMatchObject({ code: 0, stderr: "" });
  }
  expect(Object.keys(space.tree("src")).filter((name) => !name.startsWith("gen/"))).toEqual([
    "mill.ts",
    "odd.ts",
    "zoo.ts",
  ]);
  expect(await compile(space.root)).toBe("");
  const again = await space.run("scaffold", "Zoo", "--out", "./src/gen");
  expect(again.stdout).toBe("Checked ./src/zoo.ts: 0 methods added, 0 changed, 0 gone\n");
});

test.each([true, false])(
  "scaffold only adds to a class, and reports the rest (runtime installed: %s)",
  async (installed) => {
    const space = workspace(
      api("User find(long id); void rename(String name); void drop(); int count(); void grow(int a);"),
    );
    if (installed) makeProject(space.root);
    await space.run(...SCAFFOLD);
    expect(space.read("src/user-service.ts")).toContain(`import type { Context, Init } from "@dubbo-ts/runtime";
import type { User, UserServiceServer } from "./gen/index.js";

// Give a call to another service \`context.lifetime\` as its last argument: it then ends when your caller stops waiting.
export class UserServiceImpl implements UserServiceServer {
  async find(id: bigint, context: Context): Promise<Init<User> | null> {
    throw new Error("UserService.find is not implemented");
  }

  async rename(`);
    const edited = `\ufeff// Mine.\n${space.read("src/user-service.ts")}`
      .replace(/async count.*\n.*\n/, "private   helper() {}\n\tcount() { // odd   layout\n return 1\n")
      .replace("UserServiceImpl", "Users")
      .replaceAll("\n", "\r\n");
    space.write({
      "src/user-service.ts": edited,
      ...api("User find(long key); void rename(long name); int count(); void grow(int a, int b); Tag tag(User user);"),
    });

    const { stdout } = await space.run(...SCAFFOLD);
    expect(stdout.split("\n").slice(1)).toEqual([
      "added: tag",
      "changed: rename(name: bigint, context: Context): Promise<void>",
      "changed: grow(a: number, b: number, context: Context): Promise<void>",
      "no longer in the API: drop",
      "Updated ./src/user-service.ts: 1 method added, 2 changed, 1 gone",
      "",
    ]);
    const method = `
  async tag(user: User | null, context: Context): Promise<Init<Tag> | null> {
    throw new Error("UserService.tag is not implemented");
  }\n`.replaceAll("\n", "\r\n");
    const tagImport = 'import type { Tag } from "./gen/index.js";\r\n';
    expect(space.read("src/user-service.ts")).toBe(
      edited.replace(/}\r\n$/, `${method}$&`).replace("import type { User", `${tagImport}$&`),
    );
  },
);

test.each([
  ["Users", undefined, "there is no service Users; there are UserService"],
  ["UserService", "export const mine = 1;\n", "no class here implements UserServiceServer"],
  ["UserService", "export class A {\n  m( {\n}\n", "syntax error"],
])("scaffold %s refuses the file %j", async (service, text, message) => {
  const space = workspace({ ...api("void m();"), "src/keep": "", ...(text && { "src/user-service.ts": text }) });
  const { code, stderr } = await space.run("scaffold", service, "./api", "--out", "./src/gen");
  expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
  expect(space.tree("src")["user-service.ts"]).toBe(text);
});

test("the built command needs no arguments beside a config file", () => {
  const space = workspace({ ...api("void m();"), "dubbo-codegen.json": '{ "inputs": ["api"], "out": "gen" }' });
  const codegen = (...args: string[]) =>
    execFileSync(process.execPath, [join(ROOT, "packages/codegen/dist/bin.js"), ...args], {
      cwd: space.root,
      encoding: "utf8",
    });
  expect(codegen()).toContain("Generated 1 service in gen");
  expect(codegen("scaffold", "UserService")).toContain("Wrote user-service.ts: 1 method added");
});
