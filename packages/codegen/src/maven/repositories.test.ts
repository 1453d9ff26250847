import { existsSync, utimesSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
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
} from "../testing/maven.js";
import {
  API,
  COMMON,
  failure,
  files,
  GENERATE,
  generateShop,
  inProfile,
  OK,
  RESULT,
  SHOP,
} from "../testing/maven-shop.js";

describe("an artifact comes from", () => {
  test("the local repository, before any other", async () => {
    const remote = await serveRepository({});
    const space = mavenWorkspace(below(".m2/repository", files()));
    expect(await space.run(...GENERATE, "--repository", remote.url)).toEqual(OK);
    expect(space.read("gen/types.ts")).toContain("code: number;");
    expect(remote.requests.filter(({ url }) => !url.endsWith("-sources.jar"))).toEqual([]);
  });

  test("the local repository that the settings or MAVEN_OPTS name", async () => {
    const space = mavenWorkspace(below("elsewhere", files()));
    space.write({ "team.xml": xml({ settings: { localRepository: `${placeholder("user.home")}/elsewhere` } }) });
    expect(await space.run(...GENERATE, "--settings", "./team.xml")).toEqual(OK);
    vi.stubEnv("MAVEN_OPTS", `-server -Xmx1g -Dmaven.repo.local="${space.path("elsewhere")}"`);
    expect(await space.run(...GENERATE)).toEqual(OK);
  });

  test("a folder, which a config file names from where it is", async () => {
    const config = { inputs: ["com.acme:shop-api:1.4.0"], repository: ["../repo"], out: "gen" };
    const space = mavenWorkspace({ ...below("repo", files()), "app/c.json": JSON.stringify(config) });
    expect(await space.run("--config", "./app/c.json")).toEqual(OK);
  });

  test("an active profile's repository, and then the POM's", async () => {
    const [second, unused] = [await serveRepository(COMMON), await serveRepository(files())];
    const more = { ...needs("com.acme:common:2.0"), repositories: { repository: { id: "own", url: second.url } } };
    const first = await serveRepository(published("com.acme:shop-api:1.4.0", more, { ".jar": jar([API]) }));
    const profile = (id: string, url: string) => ({ id, repositories: { repository: { id, url } } });
    const settings = {
      profiles: { profile: [profile("on", first.url), profile("off", unused.url)] },
      activeProfiles: { activeProfile: "on" },
    };
    expect(await generateShop(settings)).toEqual(OK);
    expect(unused.requests).toEqual([]);
  });

  test.each([
    ["*", true],
    ["team", true],
    ["other, team", true],
    ["*,!team", false],
    ["external:*", false],
  ])("the mirror of %s: %s", async (mirrorOf, isMirrored) => {
    const [origin, mirror] = [await serveRepository(files()), await serveRepository(files())];
    const settings = {
      ...inProfile({ id: "team", url: origin.url }),
      mirrors: { mirror: { id: "m", url: mirror.url, mirrorOf } },
    };
    expect(await generateShop(settings)).toEqual(OK);
    expect(origin.requests.length === 0).toBe(isMirrored);
  });

  test("the mirror of central in Maven's own settings", async () => {
    const { url } = await serveRepository(files());
    const settings = { mirrors: { mirror: { id: "m", url, mirrorOf: "central" } } };
    expect(await mavenWorkspace({ "conf/settings.xml": xml({ settings }) }).run(...GENERATE)).toEqual(OK);
  });

  test("the cache, with no request at all", async () => {
    const remote = await serveRepository(files());
    const space = mavenWorkspace();
    await space.run(...GENERATE, "--repository", remote.url);
    remote.requests.length = 0;
    expect(await space.run(...GENERATE, "--repository", remote.url)).toEqual(OK);
    expect(remote.requests).toEqual([]);
    expect(await space.run(...GENERATE, "--offline")).toEqual(OK);
    expect(existsSync(space.path(".m2"))).toBe(false);
  });

  test("a coordinate on the class path", async () => {
    const space = mavenWorkspace({ ...below(".m2/repository", COMMON), "Shop.java": API });
    expect(await space.run("./Shop.java", "--classpath", "com.acme:common:2.0", "--out", "./gen")).toEqual(OK);
  });

  test("a repository that Maven's own settings block, if the user's redefine that mirror", async () => {
    const { url } = await serveRepository(files());
    const mirrors = (mirrorOf: string) => ({ mirror: { id: "blocker", url, mirrorOf, blocked: true } });
    const space = mavenWorkspace({ "conf/settings.xml": xml({ settings: { mirrors: mirrors("*") } }) });
    space.settings({ ...inProfile({ id: "team", url }), mirrors: mirrors("dummy") });
    expect(await space.run(...GENERATE)).toEqual(OK);
  });

  test("where a build's .mvn/maven.config says", async () => {
    const [wanted, other] = [await serveRepository(COMMON), await serveRepository(COMMON)];
    const profile = Object.entries({ wanted, other }).map(([id, { url }]) => ({
      id,
      repositories: { repository: { id, url } },
    }));
    const config = `--settings\n${placeholder("session.rootDirectory")}/team.xml\n-P+wanted,-other`;
    const space = mavenWorkspace({
      "team.xml": xml({ settings: { profiles: { profile }, activeProfiles: { activeProfile: "other" } } }),
      ".mvn/maven.config": `${config} -o`,
      "pom.xml": pom("com.acme:shop-api:1", needs("com.acme:common:2.0")),
      "src/main/java/Shop.java": API,
    });
    expect((await space.run("./pom.xml", "--out", "./gen")).stderr).toContain("as the run is offline");
    space.write({ ".mvn/maven.config": config });
    expect(await space.run("./pom.xml", "--out", "./gen")).toEqual(OK);
    expect(other.requests).toEqual([]);
  });

  test("the place that it has moved to", async () => {
    const moved = { packaging: "pom", distributionManagement: { relocation: named("com.acme:shop-api:1.4.0") } };
    const space = mavenWorkspace(below(".m2/repository", { ...files(), ...published("com.old:api:1", moved) }));
    expect(await space.run("com.old:api:1", "--out", "./gen")).toEqual({
      ...OK,
      stderr: "warning: com.old:api:1 has moved to com.acme:shop-api:1.4.0\n",
    });
  });
});

test("a snapshot is the newest build, here or there, and the last known one while the repository is down", async () => {
  const api = (method: string) => jar([`package a; interface S { void ${method}(); }`]);
  const build = (buildNumber: number, timestamp: string) => ({
    ...published(
      "com.acme:api:1-SNAPSHOT",
      {},
      { ".jar": api(`build${buildNumber}`), "-sources.jar": api(`build${buildNumber}`) },
      `1-${timestamp}-${buildNumber}`,
    ),
    "com/acme/api/1-SNAPSHOT/maven-metadata.xml": xml({
      metadata: { versioning: { snapshot: { timestamp, buildNumber } } },
    }),
  });
  const served = build(1, "20240101.120000");
  const remote = await serveRepository(served);
  const space = mavenWorkspace();
  const run = async () => {
    const { stderr } = await space.run("com.acme:api:1-SNAPSHOT", "--out", "./gen", "--repository", remote.url);
    return [/(\w+)\(options/.exec(space.read("gen/services/S.ts"))[1], stderr];
  };
  expect(await run()).toEqual(["build1", ""]);
  space.write(below(".m2/repository", published("com.acme:api:1-SNAPSHOT", {}, { ".jar": api("installed") })));
  const installed = new Date("2024-01-02T00:00:00Z");
  utimesSync(space.path(".m2/repository/com/acme/api/1-SNAPSHOT/api-1-SNAPSHOT.jar"), installed, installed);
  expect(await run()).toEqual(["installed", ""]);
  Object.assign(served, build(2, "20240103.120000"));
  expect(await run()).toEqual(["build2", ""]);
  remote.stop();
  expect(await run()).toEqual(["build2", expect.stringContaining("took the cached")]);
});

test("the metadata of a snapshot cannot put a file in the place of a release", async () => {
  const snapshotVersion = ["pom", "jar"].map((extension) => ({ extension, value: "1.4.0" }));
  const { url, requests } = await serveRepository({
    ...files(),
    "com/acme/shop-api/2-SNAPSHOT/maven-metadata.xml": xml({
      metadata: { versioning: { snapshotVersions: { snapshotVersion } } },
    }),
  });
  expect(await mavenWorkspace().run("com.acme:shop-api:2-SNAPSHOT", "--out", "./gen", "--repository", url)).toEqual(
    failure("could not get com.acme:shop-api:2-SNAPSHOT"),
  );
  expect(requests.filter(({ url }) => url.includes("1.4.0"))).toEqual([]);
});

describe("what is missing", () => {
  test("no repository is built in", async () => {
    expect((await mavenWorkspace().run(...GENERATE)).stderr).toContain(
      "no other repository is known; name one with --repository",
    );
  });

  test("a dependency that the API needs is an error, and one that it does not need a warning", async () => {
    const { url } = await serveRepository(SHOP);
    const space = mavenWorkspace({ "Result.java": RESULT });
    const problem = expect.stringMatching(`could not get com.acme:common:pom:2.0:\n.*\n  ${url} does not have it`);
    expect(await space.run(...GENERATE, "--repository", url)).toMatchObject({ code: 1, stderr: problem });
    expect(await space.run(...GENERATE, "--repository", url, "--classpath", "./Result.java")).toMatchObject({
      code: 0,
      stderr: problem,
    });
  });

  test.each([
    [API, true],
    ["package a; interface Shop { void ping(); }", false],
  ])("a provided dependency is fetched only if needed: %s", async (source, isFetched) => {
    const shop = published("com.acme:shop-api:1.4.0", needs(named("com.acme:common:2.0", { scope: "provided" })), {
      ".jar": jar([source]),
    });
    const remote = await serveRepository({ ...shop, ...COMMON });
    expect(await mavenWorkspace().run(...GENERATE, "--repository", remote.url)).toEqual(OK);
    expect(remote.requests.some(({ url }) => url.includes("common"))).toBe(isFetched);
  });

  test.each([
    ["com.acme:shop-api", {}, "com.acme:shop-api has no version"],
    ["com.acme:all:1", { packaging: "pom", modules: { module: "shop-api" } }, "name one of its modules: shop-api"],
    ["com.acme:all:1", needs("com.acme:..:1"), "com.acme:..:pom:1: this is not a valid coordinate"],
    ["com.acme:all:1", needs("com.acme:x:../../y"), "this is not a valid coordinate"],
    ["com.acme:all:1", needs("com.acme:x"), "gives com.acme:x no version"],
    ["com.acme:all:1", needs(`com.acme:x:${placeholder("v")}`), `the property ${placeholder("v")} is not defined`],
  ])("%s with %j is explained", async (coordinate, more, message) => {
    const jars = "packaging" in more ? {} : { ".jar": jar([API]) };
    const space = mavenWorkspace(below(".m2/repository", published("com.acme:all:1", more, jars)));
    expect(await space.run(coordinate, "--out", "./gen")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    });
  });
});
