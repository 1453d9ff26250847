/** Maven judges what the generator resolves, and javac makes the class files that it reads. */
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { connect } from "node:net";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { zipSync } from "fflate";
import { expect, onTestFinished, test } from "vitest";
import { walk } from "../../packages/codegen/src/cli/walk.js";
import { resolvePom } from "../../packages/codegen/src/maven/resolver.js";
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
  xml,
} from "../../packages/codegen/src/testing/maven.js";
import { javaFiles } from "../../packages/codegen/src/testing/workspace.js";
import { makeCertificates } from "../harness/certificates.js";
import { classPathOf, QUICK_START } from "../harness/java/maven.js";
import { run } from "../harness/run.js";

const ENVIRONMENT = { ...process.env, MAVEN_OPTS: QUICK_START.join(" ") };
const LIST = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:list";

/** Each jar holds its own name, by which the two class paths are compared. */
const library = (coordinate: string, more = {}, build?: string) =>
  published(coordinate, more, { ".jar": `${coordinate} ${build ?? ""}`, "-tests.jar": `${coordinate} tests` }, build);
const bom = (coordinate: string, more = {}) => published(coordinate, { packaging: "pom", ...more });
const imported = (coordinate: string) => named(coordinate, { type: "pom", scope: "import" });
const profile = (id: string, activation: object, dependency: string) => ({ id, activation, ...needs(dependency) });

const REPOSITORY = Object.assign(
  {
    "t/x/maven-metadata.xml": xml({ metadata: { versioning: { versions: { version: ["1", "2", "2.5-rc1", "10"] } } } }),
    "t/snap/1-SNAPSHOT/maven-metadata.xml": xml({
      metadata: {
        versioning: { snapshot: { timestamp: "20240102.030405", buildNumber: 2 }, lastUpdated: "20240102030405" },
      },
    }),
  },
  ...["x:1", "x:2", "x:2.5-rc1", "x:10", "y:1", "y:2", "z:1", "z:2"].map((name) => library(`t:${name}`)),
  library("t:snap:1-SNAPSHOT", {}, "1-20240101.030405-1"),
  library("t:snap:1-SNAPSHOT", needs("t:y:1"), "1-20240102.030405-2"),
  bom("t:base:1", {
    properties: { x: 1 },
    dependencyManagement: needs(`t:x:${placeholder("x")}`),
    ...needs(`t:z:${placeholder("project.version")}`),
  }),
  library("t:heir:2", { parent: named("t:base:1"), properties: { x: 2 }, ...needs("t:x") }),
  bom("t:bom:1", { dependencyManagement: needs("t:x:2", imported("t:inner:1")) }),
  bom("t:inner:1", { dependencyManagement: needs("t:x:1", "t:y:2") }),
  bom("t:moved:1", { distributionManagement: { relocation: { artifactId: "y" } } }),
  bom("t:group:1", needs("t:x:1", "t:y:1")),
  library("t:profiled:1", {
    profiles: {
      profile: [
        profile("default", { activeByDefault: true }, "t:x:1"),
        profile("new", { jdk: "[11,)" }, "t:y:1"),
        profile("old", { jdk: "1.8" }, "t:z:1"),
        profile("unset", { property: { name: "!absent" } }, "t:z:2"),
      ],
    },
  }),
);

const CASES: Record<string, object> = {
  parents: needs("t:heir:2"),
  boms: { dependencyManagement: needs(imported("t:bom:1"), imported("t:inner:1")), ...needs("t:x", "t:y") },
  managed: { dependencyManagement: needs("t:x:10", imported("t:bom:1")), ...needs("t:heir:2") },
  exclusions: {
    dependencyManagement: needs(named("t:heir:2", { exclusions: { exclusion: named("t:x") } })),
    ...needs(named("t:heir", { exclusions: { exclusion: named("t:z") } })),
  },
  range: needs("t:x:[1,3)"),
  snapshot: needs("t:snap:1-SNAPSHOT"),
  relocation: needs("t:moved:1", "t:y:2"),
  types: needs(named("t:group:1", { type: "pom" }), named("t:z:1", { type: "test-jar" }), "t:z:2"),
  profiles: needs("t:profiled:1"),
  wildcard: needs(named("t:heir:2", { exclusions: { exclusion: named("*:*") } })),
};

/** Eight libraries in two versions, which depend on later ones in every way, and projects that use them. */
function randomBuilds(seed: number) {
  const names = [..."abcdefgh"].map((letter) => `r${seed}:${letter}`);
  const dependencies = (among: string[], scopes: string[], maxLength: number) =>
    among.length === 0
      ? fc.constant([])
      : fc
          .uniqueArray(
            fc.record({
              name: fc.constantFrom(...among),
              version: fc.constantFrom(1, 2),
              scope: fc.constantFrom(undefined, undefined, undefined, ...scopes),
              optional: fc.constantFrom(undefined, undefined, undefined, undefined, true),
              excluded: fc.constantFrom(...names, ...names.map(() => undefined)),
            }),
            { selector: ({ name }) => name, minLength: 1, maxLength },
          )
          .map((all) =>
            all.map(({ name, version, excluded, ...rest }) =>
              named(`${name}:${version}`, { ...rest, exclusions: excluded && { exclusion: named(excluded) } }),
            ),
          );
  const scopes = ["compile", "runtime", "provided", "test"];
  const libraries = names.flatMap((name, index) =>
    fc
      .sample(dependencies(names.slice(index + 1), scopes, 4), { seed: seed * 100 + index, numRuns: 2, unbiased: true })
      .map((all, version) => library(`${name}:${version + 1}`, needs(...all))),
  );
  const projects = fc
    .sample(fc.tuple(dependencies(names, scopes, 4), dependencies(names, scopes, 2)), {
      seed,
      numRuns: 8,
      unbiased: true,
    })
    .map(([own, managed], index) => [
      `random-${seed}-${index}`,
      { ...needs(...own), dependencyManagement: needs(...managed) },
    ]);
  return { files: Object.assign({}, ...libraries), projects: Object.fromEntries(projects) };
}

test("the class path is that of mvn dependency:list", async () => {
  // The harness has Maven fetch the plugin, so that the machine's local repository can serve it here.
  const installed = (await classPathOf("dubbo-3.3"))
    .split(delimiter)
    .find((file) => /org.apache.dubbo.dubbo/.test(file));
  const plugins = pathToFileURL(installed.replace(/org.apache.dubbo.dubbo.*/, "")).href;
  const random = Array.from({ length: Number(process.env.MAVEN_SEEDS ?? 5) }, (_, seed) => randomBuilds(seed + 1));
  const cases = Object.assign({}, CASES, ...random.map(({ projects }) => projects));
  const space = mavenWorkspace({
    ...below("remote", Object.assign({}, REPOSITORY, ...random.map(({ files }) => files))),
    "build/pom.xml": pom("p:build:1", { packaging: "pom", modules: { module: Object.keys(cases) } }),
    ...Object.fromEntries(
      Object.entries(cases).map(([name, more]) => [`build/${name}/pom.xml`, pom(`p:${name}:1`, more)]),
    ),
  });
  const repository = { id: "team", url: pathToFileURL(space.path("remote")).href };
  space.settings({
    mirrors: { mirror: { id: "plugins", mirrorOf: "*,!team", url: plugins } },
    profiles: { profile: { id: "team", activation: { activeByDefault: true }, repositories: { repository } } },
  });
  const flags = ["-DincludeScope=compile", "-DoutputFile=list.txt", "-DoutputAbsoluteArtifactFilename"];
  const settings = ["--settings", space.path(".m2/settings.xml"), `-Dmaven.repo.local=${space.path("of-maven")}`];
  await run("mvn", ["--batch-mode", "--quiet", ...settings, ...flags, LIST], {
    cwd: space.path("build"),
    env: ENVIRONMENT,
  });

  const [ours, theirs] = [{}, {}];
  const contents = (files: string[]) => files.map((file) => readFileSync(file, "utf8")).sort();
  for (const name of Object.keys(cases)) {
    const input = await resolvePom(space.path("build", name, "pom.xml"), { warn: expect.fail });
    const { jars, problems } = await input.fullClassPath(input.modules);
    expect(problems).toEqual([]);
    ours[name] = contents(jars.map(({ file }) => file));
    theirs[name] = contents(space.read(`build/${name}/list.txt`).match(/(?<=:)\/.*?\.jar/g) ?? []);
  }
  expect(Object.values(theirs).flat().length).toBeGreaterThan(100);
  expect(ours).toEqual(theirs);
});

test("an HTTPS repository is reached through a proxy's tunnel, and its certificate is checked", async () => {
  const certificates = await makeCertificates();
  onTestFinished(certificates.remove);
  const files = published("com.acme:api:1", {}, { ".jar": jar(["package a; interface S { void m(); }"]) });
  const remote = await serveRepository(files, undefined, createServer(certificates.server));
  const proxy = await serveRepository({});
  const tunnels = new Set();
  proxy.server.on("connect", async ({ url, headers }, socket) => {
    tunnels.add(`${url} ${headers["proxy-authorization"]}`);
    const upstream = connect(remote.port, "127.0.0.1");
    for (const end of [socket, upstream]) end.on("error", () => end.destroy());
    await once(upstream, "connect");
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    socket.pipe(upstream).pipe(socket);
  });
  const space = mavenWorkspace();
  space.settings({ proxies: { proxy: { host: "127.0.0.1", port: proxy.port, username: "ann", password: "pw" } } });
  const args = ["com.acme:api:1", "--out", space.path("gen"), "--repository", `https://127.0.0.1:${remote.port}`];
  expect((await space.run(...args)).stderr).toMatch(/could not be read: .*certificate/);
  // Node.js reads its extra authorities only when it starts.
  const bin = join(import.meta.dirname, "../../packages/codegen/src/bin.ts");
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: certificates.ca.certFile };
  expect(await run(process.execPath, ["--import", "tsx", bin, ...args], { env })).toContain("Generated 1 service");
  expect([...tunnels]).toEqual([`127.0.0.1:${remote.port} Basic ${btoa("ann:pw")}`]);
});

test("class files give the nullness that their sources do, and sources jars give names and comments", async () => {
  const annotation = (name: string, target: string) => {
    const [, prefix, simple] = /(.*)\.(\w+)/.exec(name);
    return `package ${prefix}; import java.lang.annotation.*; @Target({${target.replace(/\w+/g, "ElementType.$&")}}) public @interface ${simple} {}`;
  };
  const head = "import java.util.*; import org.jspecify.annotations.*;";
  const space = mavenWorkspace({
    ...javaFiles([
      annotation("org.jspecify.annotations.Nullable", "TYPE_USE"),
      annotation("org.jspecify.annotations.NullMarked", "PACKAGE, TYPE, METHOD"),
      annotation("org.jspecify.annotations.NullUnmarked", "PACKAGE, TYPE, METHOD"),
      annotation("org.springframework.lang.NonNullApi", "PACKAGE"),
      annotation("org.springframework.lang.NonNullFields", "PACKAGE"),
      `package a; ${head} public interface Marked extends Base<String, @Nullable String> {
        /** Finds one. */ Box<String, String> find(String name, @Nullable Integer age);
        java.util.concurrent.CompletableFuture<List<@Nullable String>> later();
        @NullUnmarked String old(); b.Bean bean(); }`,
      `package a; ${head} interface Base<A extends @Nullable Object, B extends @Nullable Object> { A first(); B second(); }`,
      `package a; ${head} class Box<T, U extends @Nullable Object> { T t; U u; @Nullable T maybe; Map<String, String> map; String[] all; String @Nullable [] some; }`,
      `package b; ${head} public class Bean { /** The title. */ String title; List<String> tags; @Nullable List<@Nullable String> notes; }`,
      `package b; ${head} interface Spring { List<String> list(String prefix); }`,
    ]),
    "api/a/package-info.java": "@NullMarked package a; import org.jspecify.annotations.NullMarked;",
    "api/b/package-info.java":
      "/** Not @NullMarked. */ @org.springframework.lang.NonNullApi @org.springframework.lang.NonNullFields package b;",
  });
  await run("javac", [
    ...QUICK_START.map((flag) => `-J${flag}`),
    "-d",
    space.path("classes"),
    ...walk(space.path("api")).map(({ path }) => path),
  ]);
  const members = async (...args: string[]) => {
    expect(await space.run(...args, "--out", "./gen")).toMatchObject({ code: 0, stderr: "" });
    const code = Object.values(space.tree("gen")).join("");
    const types = [...code.matchAll(/^ {2}(\w+)(?:: (.*)|\((.*)options\?: CallOptions\): Promise<(.*)>);$/gm)];
    return Object.fromEntries(
      types.map(([, name, field, parameters, result]) => [name, field ?? parameters.replace(/\w+: /g, "") + result]),
    );
  };

  const marked = await members("./api", "--null-marked");
  expect(marked).toEqual({
    find: "string, number | null, Box<string, string>",
    later: "(string | null)[]",
    old: "string | null",
    bean: "Bean",
    first: "string",
    second: "string | null",
    list: "string, (string | null)[]",
    t: "T",
    u: "U | null",
    maybe: "T | null",
    map: "Record<string, string>",
    all: "string[]",
    some: "(string | null)[] | null",
    title: "string",
    tags: "(string | null)[]",
    notes: "(string | null)[] | null",
  });
  expect(await members("./classes", "--null-marked")).toEqual(marked);
  expect(await members("./api")).toMatchObject({ title: "string | null", all: "(string | null)[] | null" });
  expect(await members("./classes", "--non-null-elements")).toMatchObject({
    tags: "string[] | null",
    map: "Record<string, string> | null",
    notes: "(string | null)[] | null",
  });

  const zipped = (folder: string, prefix: string) =>
    zipSync(
      Object.fromEntries(walk(space.path(folder, prefix)).map((file) => [`${prefix}/${file.name}`, file.read()])),
    );
  const jars = (prefix: string) => ({ ".jar": zipped("classes", prefix), "-sources.jar": zipped("api", prefix) });
  space.write(
    below("remote", {
      ...published("com.acme:a:1", needs("com.acme:b:1"), jars("a")),
      ...published("com.acme:b:1", {}, jars("b")),
    }),
  );
  expect(marked).toMatchObject(await members("com.acme:a:1", "--repository", "./remote", "--null-marked"));
  expect(space.read("gen/services/Marked.ts")).toContain("/** Finds one. */\n  find(name: string");
  expect(space.read("gen/types.ts")).toContain("/** The title. */");
});
