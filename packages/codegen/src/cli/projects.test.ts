import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import {
  below,
  jar,
  mavenWorkspace,
  named,
  needs,
  placeholder,
  pom,
  published,
  serveRepository,
} from "../testing/maven.js";
import { javaFiles, load, workspace } from "../testing/workspace.js";

const DUBBO = "import org.apache.dubbo.config.annotation.*;";
const REVISION = placeholder("revision");
const parent = named(`com.acme:shop:${REVISION}`);
const sibling = (name: string) => `com.acme:${name}:${placeholder("project.version")}`;
const module = (name: string, sources: string[], more = {}) => ({
  [`shop/${name}/pom.xml`]: pom(`com.acme:${name}`, { parent, ...more }),
  ...javaFiles(sources, `shop/${name}/src/main/java`),
});
const SOURCES = {
  common: ["package c; public class Result<T> { T data; }", "package c; public interface Helper { void help(); }"],
  api: [
    "package a; public interface Orders { c.Result<String> find(long id); }",
    "package a; public interface Drafts { void save(); }",
  ],
  app: [
    `package s; ${DUBBO} @DubboService(version = "${placeholder("orders.version")}", group = "eu") class OrdersImpl implements a.Orders {}`,
    "package s; interface Pricing { void price(); }",
  ],
};
const SHOP = {
  "shop/pom.xml": pom(`com.acme:shop:${REVISION}`, {
    packaging: "pom",
    properties: { revision: "1.0" },
    modules: { module: Object.keys(SOURCES) },
  }),
  ...module("common", SOURCES.common),
  ...module("api", SOURCES.api, needs(sibling("common"), "org.other:unused:1")),
  ...module("app", SOURCES.app, needs(sibling("api"))),
  "shop/app/src/main/resources/application.yml": "orders:\n  version: 1.10\n",
  "shop/app/src/test/java/T.java": `${DUBBO} class T { @DubboReference a.Drafts drafts; }`,
};
const services = (space) => Object.keys(space.tree("gen/services")).join(" ").replaceAll(".ts", "");
const namesOf = async (sources: string[], options = {}) =>
  (await load(sources, options)).java.services.map(({ localName }) => localName).join(" ");

describe("a POM", () => {
  test.each([
    ["shop/api/pom.xml", [], "Drafts Orders"],
    ["shop/app/pom.xml", [], "Orders"],
    ["shop/pom.xml", [], "Orders"],
    ["shop/pom.xml", ["--include", "a.*,Pricing"], "Orders Pricing"],
    ["shop/pom.xml", ["--no-exported"], "Drafts Helper Orders Pricing"],
  ])("%s %j gives %s, and needs no library", async (file, flags, expected) => {
    const space = mavenWorkspace(SHOP);
    expect(await space.run(`./${file}`, "--out", "./gen", ...flags)).toMatchObject({ code: 0, stderr: "" });
    expect(services(space)).toBe(expected);
    expect(space.read("gen/services/Orders.ts")).toContain("Promise<Result<string> | null>");
  });

  test("of a build that exports nothing gives its interfaces", async () => {
    const space = mavenWorkspace({ ...SHOP, "shop/app/src/main/java/s/OrdersImpl.java": "" });
    await space.run("./shop/pom.xml", "--out", "./gen");
    expect(services(space)).toBe("Drafts Helper Orders Pricing");
  });

  test("puts the version and the group in the comment", async () => {
    const space = mavenWorkspace(SHOP);
    await space.run("./shop/pom.xml", "--out", "./gen");
    expect(space.read("gen/services/Orders.ts")).toContain(
      '/** Exported with `version: "1.10"` and `group: "eu"`. */\nexport const Orders',
    );
  });

  test("has the libraries fetched of those modules that lack something", async () => {
    const managed = { packaging: "pom", dependencyManagement: needs("org.other:pay-api:3") };
    const remote = await serveRepository({
      ...published("org.other:bom:1", managed),
      ...published("org.other:pay-api:3", {}, { ".jar": jar(["package p; public interface Pay { void pay(); }"]) }),
    });
    const dependencyManagement = needs(named("org.other:bom:1", { type: "pom", scope: "import" }));
    const space = mavenWorkspace({
      ...SHOP,
      ...module("common", [`package c; ${DUBBO} class Client { @DubboReference p.Pay pay; }`], {
        dependencyManagement,
        ...needs("org.other:pay-api"),
      }),
      ...javaFiles(SOURCES.common, "shop/common/src/main/java"),
    });
    const { stderr } = await space.run("./shop/pom.xml", "--out", "./gen");
    expect(stderr).toMatch(/could not get org.other:bom:pom:1.*were not supplied.*\n {2}p\.Pay \(.*Client\.java\)/s);
    expect(stderr).not.toContain("no version");
    expect(await space.run("./shop/pom.xml", "--out", "./gen", "--repository", remote.url)).toMatchObject({
      code: 0,
      stderr: "",
    });
    expect(services(space)).toBe("Orders Pay");
    expect(remote.requests.filter(({ url }) => url.includes("unused"))).toEqual([]);
  });

  test("takes a sibling of another version from the repository", async () => {
    const space = mavenWorkspace({
      ...SHOP,
      ...module("api", SOURCES.api, needs("com.acme:common:0.9")),
      ...below(
        ".m2/repository",
        published("com.acme:common:0.9", {}, { ".jar": jar(["package c; public class Result<T> { T old; }"]) }),
      ),
    });
    await space.run("./shop/api/pom.xml", "--out", "./gen");
    expect(space.read("gen/types.ts")).toContain("old: T");
  });

  test("gives the exported services of .proto files, whose imports a library may supply", async () => {
    const head = 'syntax = "proto3"; package pb; option java_package = "j";';
    const space = mavenWorkspace({
      "pom.xml": pom("com.acme:mill:1", needs("org.other:protos:1")),
      "src/main/proto/mill.proto": `${head} import "x/grain.proto"; service Mill { rpc Grind(Grain) returns (Grain); } service Idle {}`,
      ...javaFiles(
        [
          `package j; ${DUBBO} @DubboService(version = "2") class MillImpl extends DubboMillTriple.MillImplBase {}`,
          `package j; ${DUBBO} @DubboService class MixedImpl implements Mixed {}`,
          "package j; interface Mixed { void ping(); Flour sift(Flour flour); }",
        ],
        "src/main/java",
      ),
      "src/main/proto/flour.proto": `${head} message Flour {}`,
      ...below(
        ".m2/repository",
        published(
          "org.other:protos:1",
          {},
          { ".jar": zipSync({ "x/grain.proto": Buffer.from(`${head} message Grain {}`) }) },
        ),
      ),
    });
    const { stdout, stderr } = await space.run("./pom.xml", "--out", "./gen");
    expect(stdout).toMatch(/^Generated 2 services[^\n]*\n$/);
    expect(stderr).toBe(
      "warning: left out j.Mixed.sift(): a service of protobuf messages is generated from its .proto file\n",
    );
    expect(space.read("gen/mill_dubbo.ts")).toContain('Exported with `version: "2"` and no group.');
  });

  test.each([
    [{ "pom.xml": "<settings/>" }, "./pom.xml:1: expected a POM's <project>, but found <settings>"],
    [
      { "pom.xml": pom("g:a:1", { modules: { module: "m" } }), "m/pom.xml": "<project>\n<a></project>" },
      "./m/pom.xml:2:4: this is not XML",
    ],
    [
      { "pom.xml": pom("g:a:1", { parent: named("g:a:1", { relativePath: "." }) }) },
      "./pom.xml: this POM is its own ancestor",
    ],
  ])("that is broken is explained: %j", async (files, message) => {
    expect((await mavenWorkspace(files).run("./pom.xml", "--out", "./gen")).stderr).toContain(message);
  });
});

describe("--exported", () => {
  const interfaces = ["A", "B"].map((name) => `package a; interface ${name} { void m(); }`);

  test.each([
    [`${DUBBO} @DubboService class X implements A, B {}`, "A"],
    [`${DUBBO} @DubboService(interfaceClass = B.class) class X implements A, B {}`, "B"],
    [`${DUBBO} @Service(interfaceName = "a.B") class X implements A, B {}`, "B"],
    [`${DUBBO} @DubboService class X extends Y {} abstract class Y implements B {}`, "B"],
    ["import com.alibaba.dubbo.config.annotation.Service; @Service class X implements B {}", "B"],
    [`${DUBBO} class X { @DubboReference private A a; @Reference void setB(B b) {} }`, "A B"],
    [`${DUBBO} class X { @Bean @DubboReference ReferenceBean<B> b() { return null; } }`, "B"],
    [`${DUBBO} class X { @Bean @DubboService A a() { return null; } }`, "A"],
    [`${DUBBO} class X { @DubboReference(interfaceName = "a.B") org.apache.dubbo.rpc.service.GenericService s; }`, "B"],
    [`${DUBBO} @org.springframework.stereotype.Service class X implements A { @Reference B b; }`, "B"],
  ])("%s names %s", async (source, expected) => {
    expect(await namesOf([...interfaces, `package a; ${source}`], { exported: true })).toBe(expected);
  });

  test.each(["http://dubbo.apache.org/schema/dubbo", "http://code.alibabatech.com/schema/dubbo"])(
    "reads XML of %s, in a jar too",
    async (namespace) => {
      const beans = `<beans xmlns:d="${namespace}" xmlns:o="other"><d:provider group="g"/><o:service interface="a.B"/>
      <!-- <d:service interface="a.B"/> --><d:service interface="a.A" version="${placeholder("v")}"/>
      <beans><d:reference interface="a.A" version="${placeholder("none:*")}"/></beans></beans>`;
      const config = zipSync({ "spring/dubbo.xml": Buffer.from(beans), "app.properties": Buffer.from("v = 2*/\n") });
      const space = workspace({ ...javaFiles(interfaces), "config.jar": config });
      await space.run("./api", "./config.jar", "--exported", "--out", "./gen");
      expect(services(space)).toBe("A");
      expect(space.read("gen/services/A.ts")).toContain(
        ' * Exported with `version: "2*\\/"` and `group: "g"`.\n * Referenced with `version: "*"` and no group.\n',
      );
    },
  );

  test("fails if nothing is", async () => {
    await expect(load(interfaces, { exported: true })).rejects.toThrow("that Dubbo's annotations or Spring XML name");
  });
});

test("a folder's persistence interfaces are left out, unless --include has them", async () => {
  const sources = [
    "package a; interface UserRepository { void m(); }",
    "package a; import org.apache.ibatis.annotations.*; @Mapper interface A { void m(); }",
    "package a; interface B extends Plus<String> { void m(); }",
    "package a; interface Plus<T> extends com.baomidou.mybatisplus.core.mapper.BaseMapper<T> {}",
    "package a; import org.springframework.data.jpa.repository.*; interface C extends JpaRepository<String, Long> { void m(); }",
    'package a; interface D { @org.apache.ibatis.annotations.Select("") void m(); }',
  ];
  const { stdout, stderr } = await workspace(javaFiles(sources)).run("./api", "--out", "./gen");
  expect(stdout).toMatch(
    /^Generated 1 service.*\nLeft out 4 persistence interfaces \(A, B, C, \.\.\.\); --include brings them back\n$/,
  );
  expect(stderr).toBe("");
  expect(await namesOf(sources, { include: ["a.*"] })).toBe("A B C D UserRepository");
});

describe("the command that a warning prints does better", () => {
  const gradle = {
    "shop/settings.gradle": "",
    "shop/api/build.gradle": "",
    ...javaFiles(SOURCES.api, "shop/api/src/main/java"),
  };
  const record = "groupId=com.acme\nartifactId=api\nversion=1\n";
  const apiJar = zipSync({
    "a/Orders.java": Buffer.from(SOURCES.api[0]),
    "META-INF/maven/com.acme/api/pom.properties": Buffer.from(record),
  });
  const repository = {
    ...published("com.acme:api:1", needs("com.acme:common:1"), { ".jar": apiJar }),
    ...published("com.acme:common:1", {}, { ".jar": jar(SOURCES.common) }),
  };

  test.each([
    ["a Maven module", SHOP, "./shop/api", "'./shop/api/pom.xml' --out './gen' --long string"],
    ["its sources", SHOP, "./shop/api/src/main/java", "'./shop/api/pom.xml' --out './gen' --long string"],
    ["a whole repository", SHOP, "./shop", "'./shop/pom.xml' --out './gen' --long string --exported"],
    [
      "a jar",
      { "api.jar": apiJar, ...below(".m2/repository", repository) },
      "./api.jar",
      "com.acme:api:1 --out './gen' --long string",
    ],
    [
      "a Gradle project",
      { ...gradle, ...javaFiles(SOURCES.common, "shop/common/src/main/java") },
      "./shop/api",
      "'./shop/api' --out './gen' --long string --classpath './shop'",
    ],
    [
      "one with a library",
      { ...gradle, ".gradle/caches/modules-2/files-2.1/c/common/1/5f/common-1.jar": jar(SOURCES.common) },
      "./shop/api",
      "'./shop/api' --out './gen' --long string --classpath './.gradle/caches/modules-2/files-2.1/c'",
    ],
  ])("for %s", async (_, files, input, command) => {
    const space = mavenWorkspace(files);
    const { stderr } = await space.run(input, "--out", "./gen", "--long", "string");
    expect(stderr).toContain(`\n  npx codegen ${command}\n`);
    expect(await space.run(...command.replaceAll("'", "").split(" "))).toMatchObject({ code: 0, stderr: "" });
  });
});

test("the summary counts the methods with unknown, by cause", async () => {
  const source = `package a; import java.util.*; interface S {
    b.Result a(Object o); List<b.Page> b(); Map<String, Object> c(); List d(); Thread e(); <T> T f(T t); String g(); }`;
  const { stdout } = await workspace(javaFiles([source])).run("./api", "--out", "./gen");
  expect(stdout.split("\n")[1]).toBe(
    "`unknown` is in the signature of 5 of 7 methods: 2 for a type that was not supplied (Result, Page); " +
      "1 for a Java class that has no TypeScript form (Thread); 2 for Object, a raw type or a wildcard",
  );
});

test("all missing imports of .proto files are reported in one run", async () => {
  const file = (...names: string[]) =>
    `syntax = "proto3";\n${names.map((name) => `import "${name}.proto";\n`).join("")}`;
  const { stderr } = await workspace({ "p/a.proto": file("x", "y"), "p/b.proto": file("y", "z") }).run(
    "./p",
    "--out",
    "./gen",
  );
  expect(stderr.match(/\w\.proto:\d:\d: the import "\w/g)).toEqual([
    'a.proto:2:8: the import "x',
    'a.proto:3:8: the import "y',
    'b.proto:3:8: the import "z',
  ]);
});

test.each([
  [["scafold", "Orders"], "Did you mean codegen scaffold?"],
  [["dif", "a", "b", "--strict"], "Did you mean codegen diff?"],
  [["generate", "./api"], "to generate, leave it out"],
  [["./api", "--exproted"], "Did you mean --exported?"],
  [["./api", "--output", "gen"], "Did you mean --out?"],
  [["./api", "-classpath", "x"], "Did you mean --classpath?"],
  [["scaffold", "S", "--fiel", "x"], "Did you mean --file?"],
  [["--config", "./c.json"], 'Did you mean "repository"?'],
])("codegen %j gets a suggestion", async (argv, message) => {
  const space = workspace({ "c.json": '{ "repositry": [] }' });
  expect(await space.run(...argv)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});

test("--help has examples", async () => {
  expect((await workspace().run("--help")).stdout).toMatch(/Examples:\s+codegen \.\.\/shop\/pom\.xml/);
});
