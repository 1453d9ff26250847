import { expect, test } from "vitest";
import { generated, javaFiles, load, workspace } from "../testing/workspace.js";

const API = [
  "package a; interface Users { User find(long id); b.User find(String name, int[] ages); void save(java.util.List<User> all); }",
  "package a; class User {}",
  "package b; public class User {}",
];

test.each([
  [{}, "findLong findStringIntArray save"],
  [{ "Users.find(String, int[])": "search" }, "find search save"],
  [{ "a.Users#find(java.lang.String name, int... ages)": "search" }, "find search save"],
  [{ "Users.find(long)": "findById", "Users.save(List<User>)": "put" }, "findById find put"],
  [{ "Users.save": "findLong" }, "findLong_ findStringIntArray findLong"],
])("%j names the methods %s", async (rename, expected) => {
  const { java, warnings } = await load(API, { rename });
  expect([java.services[0].methods.map(({ localName }) => localName).join(" "), warnings]).toEqual([expected, []]);
});

test("a new name changes nothing on the wire", async () => {
  const { files, module } = await generated(API, {
    rename: { "b.User": "Customer", Users: "People", "Users.save": "put" },
  });
  expect(files["types.ts"].match(/interface \w+/g)).toEqual(["interface User", "interface Customer"]);
  expect(files["schema.ts"]).toContain('"b.User"');
  expect(files["services/People.ts"]).toMatch(/put: \{\s*name: "save"/);
  expect(module.People.name).toBe("a.Users");
});

test.each([
  [{ User: "X" }, "it may be a.User or b.User"],
  [{ "Users.find": "x" }, "it may be a.Users.find(long) or a.Users.find(java.lang.String, int[])"],
  [{ "Users.save": "then" }, "then cannot name a method"],
  [{ "a.User": "x; y" }, "x; y cannot name a type"],
  [{ "a.User": "XClient", Users: "X" }, "another rename takes the name XClient"],
  [{ "Users.save": "x", "Users.find(long)": "x" }, "another method of a.Users is renamed to x"],
])("%j is refused", async (rename, message) => {
  await expect(load(API, { rename })).rejects.toThrow(message);
});

test("as a flag it may have commas, and warns if it matches nothing", async () => {
  const space = workspace(javaFiles(API));
  const { stderr } = await space.run(
    "./api",
    "-o",
    "./gen",
    "--rename",
    "Users.find(String,int[])=search",
    "--rename",
    "Usr=X",
  );
  expect(stderr).toBe("warning: --rename Usr matches no Java type or method that is generated\n");
  expect(space.read("gen/services/Users.ts")).toContain("  search(");
});
