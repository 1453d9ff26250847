import { symlinkSync } from "node:fs";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { javaFiles, workspace } from "../testing/workspace.js";

const SERVICE = "package a;\n/** 订单 */\npublic interface Orders {\n  Order find(long 编号);\n}\n";
const ORDER = "package a; public class Order { String sku; }";

describe("a syntax error", () => {
  test("is shown in place, and leaves the output as it was", async () => {
    const space = workspace(javaFiles([SERVICE, ORDER]));
    await space.run("./api", "--out", "./gen");
    const before = space.tree("gen");
    space.write(
      javaFiles(["package a;\npublic interface Orders {\n\tOrder find(long id)\n}", "interface More { void m(); }"]),
    );
    expect(await space.run("./api", "--out", "./gen")).toEqual({
      code: 1,
      stdout: "",
      stderr: `error: ./api/a/Orders.java:3:21: syntax error: expected ";"\n  \tOrder find(long id)\n  \t${" ".repeat(19)}^\n`,
    });
    expect(space.tree("gen")).toEqual(before);
  });

  test.each([
    ["a class that is used", "package a; public class Order { String }", 1],
    ["a subclass of one", "package a; class Rush extends Order { int }", 1],
    ["another interface", "package a; interface Users { int }", 1],
    ["an unrelated class", "package a; /** An interface for Order. */ class Tool { Order order }", 0],
    ["an unrelated class with a nested interface", "package a; class Tool { interface Hook {} int }", 0],
    ["an excluded interface", "package a; interface Draft { int }", 0],
  ])("in %s", async (_, source, expected) => {
    const name = /(?:; |\/ |public )(?:class|interface) (\w+)/.exec(source)[1];
    const space = workspace({ ...javaFiles([SERVICE, ORDER]), [`api/a/${name}.java`]: source });
    const { code, stderr } = await space.run("./api", "--out", "./gen", "--exclude", "Draft");
    expect(code).toBe(expected);
    const prefix = expected === 1 ? "error" : "warning: left out a file that no service uses";
    expect(stderr).toMatch(
      name === "Draft" ? /^$/ : new RegExp(`^${prefix}: ./api/a/${name}.java:1:\\d+: syntax error`),
    );
  });
});

describe("a type that is not supplied", () => {
  const files = {
    ...javaFiles([
      "package a; import b.*; public interface S extends Base { Result<java.util.Optional<String>> m(Query q); }",
      "package a; class Query { @javax.validation.constraints.Max(b.Result.MAX) int size; }",
    ]),
    ...javaFiles(["package b; public interface Base { void ping(); }"], "base"),
    "common.jar": zipSync({
      "b/Result.java": Buffer.from("package b; public class Result<T> { static final int MAX = 9; T data; }"),
    }),
  };
  const problem = `2 types were not supplied, and so \`unknown\`; add their sources or jars with --classpath:
  b.Base (its package is a guess) (its methods are missing from S)
  b.Result (its package is a guess)`;

  test("is unknown, with one warning", async () => {
    const space = workspace(files);
    const { code, stderr } = await space.run("./api", "--out", "./gen");
    expect(code).toBe(0);
    expect(stderr).toContain(`warning: ${problem}\nwarning: left out the constraints that need b.Result.MAX;`);
    expect(space.read("gen/services/S.ts")).toContain("options?: CallOptions): Promise<unknown>;");
    const { S } = await import(space.path("gen/index.ts"));
    expect(S.methods[0].returns).toMatchObject({ kind: "unknown", className: "b.Result" });
  });

  test("is an error with --strict", async () => {
    const { code, stderr } = await workspace(files).run("./api", "--out", "./gen", "--strict");
    expect([code, stderr]).toEqual([1, expect.stringContaining(`error: ${problem}`)]);
  });

  test("comes from --classpath, whose services are not generated", async () => {
    const space = workspace(files);
    const result = await space.run(
      "--classpath",
      "./base",
      "--classpath",
      "./common.jar",
      "./api",
      "-o",
      "./gen",
      "--strict",
    );
    expect(result).toMatchObject({ code: 0, stderr: "" });
    expect(Object.keys(space.tree("gen/services"))).toEqual(["S.ts"]);
    expect(space.read("gen/services/S.ts")).toMatch(/Promise<Result<unknown> \| null>;\n {2}ping\(/);
    expect(space.read("gen/schema.ts")).toContain('{ name: "Max", value: 9 }');
  });
});

test("a Maven or Gradle project gives its main sources, and no noise", async () => {
  const noise = "interface Noise { Missing m(); }";
  const space = workspace({
    "p/pom.xml": "<project/>",
    "p/api/src/main/java/a/Orders.java": SERVICE,
    "p/api/src/main/java/a/package-info.java": "@Deprecated package a;",
    "p/api/src/main/java/module-info.java": "module a { exports a; }",
    "p/api/src/main/java/a/build/Builds.java": "package a.build; interface Builds { void m(); }",
    "p/api/src/main/java/a/test/Tests.java": "package a.test; interface Tests { void m(); }",
    "p/api/src/main/resources/Template.java": "package @name@;",
    "p/api/src/test/java/Noise.java": noise,
    "p/api/src/integrationTest/java/Noise.java": noise,
    "p/api/target/generated-sources/Noise.java": noise,
    "p/api/build/classes/Noise.class": "not a class",
    "p/gradle/wrapper/gradle-wrapper.jar": "not a jar",
    "p/lib/driver.jar": "not a jar",
    "p/.git/Noise.java": noise,
    "p/node_modules/x/Noise.java": noise,
    "p/build/src/main/java/a/Order.java": ORDER,
  });
  symlinkSync(space.path("p"), space.path("p/api/loop"), "junction");
  expect(await space.run("./p", "./p/api/src/main/java/a/Orders.java", "--out", "./gen")).toMatchObject({
    code: 0,
    stderr: "",
  });
  expect(Object.keys(space.tree("gen/services"))).toEqual(["Builds.ts", "Orders.ts", "Tests.ts"]);
});

test("a class that two modules declare is named with both", async () => {
  const space = workspace({ ...javaFiles([SERVICE, ORDER], "one"), ...javaFiles([ORDER], "two") });
  const { stderr } = await space.run("./one", "./two", "--out", "./gen");
  expect(stderr).toContain("a.Order is taken from ./one/a/Order.java, not from ./two/a/Order.java");
});

test("Java and .proto inputs share one index, where equal names get a prefix", async () => {
  const proto = 'syntax = "proto3"; package pb; message Order {} service Mill { rpc Grind(Order) returns (Order); }';
  const space = workspace({ ...javaFiles([SERVICE, ORDER]), "api/mill.proto": proto });
  expect((await space.run("./api", "--out", "./gen")).stdout).toContain("Generated 2 services");
  expect(space.read("gen/index.ts")).toMatch(/Order as AOrder.*Order as PbOrder/s);
});

test("the case of a .proto file's extension does not reach the output's names", async () => {
  const space = workspace({ "api/mill.PROTO": 'syntax = "proto3"; message Order {}' });
  await space.run("./api", "--out", "./gen");
  expect(Object.keys(space.tree("gen"))).toEqual(["index.ts", "mill_pb.ts"]);
});

describe("a file as people save it", () => {
  const swapped = (text: string) => Buffer.from(text, "utf16le").swap16();
  const gbk = Buffer.from(SERVICE.replace("订单", "\xb6\xa9\xb5\xa5").replace("编号", "\xb1\xe0\xba\xc5"), "latin1");
  const escaped = SERVICE.replace(/[^ -~\n]/g, (each) => `\\u${each.charCodeAt(0).toString(16)}`);
  const big5 = Buffer.from("/** \xa4\xa4 */ interface A { void m(); }", "latin1");

  test.each([
    ["a byte-order mark", `\ufeff${SERVICE}`],
    ["UTF-16LE", Buffer.from(`\ufeff${SERVICE}`, "utf16le")],
    ["UTF-16BE", swapped(`\ufeff${SERVICE}`)],
    ["UTF-16 without a mark", Buffer.from(SERVICE, "utf16le")],
    ["CRLF", SERVICE.replaceAll("\n", "\r\n")],
    ["CR", SERVICE.replaceAll("\n", "\r")],
    ["Unicode escapes", escaped],
    ["the end mark of DOS", `${SERVICE}\x1a`],
    ["GBK", gbk, "warning: read ./saved/Orders.java as GBK, since it is not UTF-8; --encoding settles this\n"],
    ["GBK that is named", gbk, "", ["--encoding", "gbk"]],
  ])("gives the same output with %s", async (_, bytes, stderr = "", flags = []) => {
    const space = workspace({ "clean/Orders.java": SERVICE, "saved/Orders.java": bytes, "Order.java": ORDER });
    await space.run("./clean", "./Order.java", "--out", "./a");
    expect(await space.run("./saved", "./Order.java", "--out", "./b", ...flags)).toMatchObject({ code: 0, stderr });
    expect(space.tree("b")).toEqual(space.tree("a"));
  });

  test("is read in the encoding that is named", async () => {
    const space = workspace({ "A.java": big5 });
    await space.run("./A.java", "--out", "./gen", "--encoding", "big5");
    expect(space.read("gen/services/A.ts")).toContain("/** 中 */");
  });

  test("is refused by line if its encoding is not clear", async () => {
    const space = workspace({ "A.java": Buffer.from("interface A {\n// caf\xe9\n void m(); }", "latin1") });
    const { stderr } = await space.run("./A.java", "--out", "./gen");
    expect(stderr).toBe("error: ./A.java:2: this is not UTF-8 or GBK text; name its encoding with --encoding\n");
  });
});

describe("a wildcard that no shell has expanded", () => {
  const files = {
    "api/A.java": "interface A { void m(); }",
    "api/a+b/B.java": "interface B { void m(); }",
    "api/a+b/c/CC.java": "interface CC { void m(); }",
    "api/notes.txt": "",
  };

  test.each([
    ["./api/*.java", ["A.ts"]],
    ["./api/*/*.java", ["B.ts"]],
    ["./api/**/?.java", ["A.ts", "B.ts"]],
    ["./api/a+*", ["B.ts", "CC.ts"]],
  ])("is expanded: %s", async (pattern, services) => {
    const space = workspace(files);
    expect((await space.run(pattern, "--out", "./gen")).stderr).toBe("");
    expect(Object.keys(space.tree("gen/services"))).toEqual(services);
  });

  test("must match something", async () => {
    const { stderr } = await workspace(files).run("./api/*.proto", "--out", "./gen");
    expect(stderr).toBe("error: ./api/*.proto: there is no such file or folder\n");
  });
});

test.each([
  [["--templates", "./A.java"], "./A.java: there is no such folder of templates"],
  [["--classpath", "./a.jar,b.jar"], "there is no such file or folder; commas do not separate paths"],
])("%j is explained", async (flags, message) => {
  const space = workspace({ "A.java": "interface A { void m(); }" });
  expect((await space.run("./A.java", "--out", "./gen", ...flags)).stderr).toContain(message);
});
