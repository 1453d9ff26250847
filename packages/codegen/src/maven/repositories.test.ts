import { existsSync, utimesSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { main } from "../cli/main.js";
import {
  below,
  jar,
  mavenWorkspace,
  named,
  needs,
  placeholder,
  published,
  serveRepository,
  xml,
} from "../testing/maven.js";

const API = "package a; public interface Shop { b.Result find(long id); }";
const RESULT = "package b; public class Result { int code; }";
const COMMON = published("com.acme:common:2.0", {}, { ".jar": jar([RESULT]) });
const SHOP = published("com.acme:shop-api:1.4.0", needs("com.acme:common:2.0"), { ".jar": jar([API]) });
const GENERATE = ["com.acme:shop-api:1.4.0", "--out", "./gen"];
const OK = { code: 0, stderr: "", stdout: expect.stringMatching(/^Generated 1 service[^\n]*\n$/) };
const LOGIN = `Basic ${btoa("ann:s3cret!")}`;

const files = () => ({ ...SHOP, ...COMMON });
const inProfile = (...repository: object[]) => ({
  profiles: { profile: { id: "team", repositories: { repository } } },
  activeProfiles: { activeProfile: "team" },
});
const guarded = (header = "authorization", value = LOGIN, status = 401) =>
  serveRepository(files(), ({ headers }, response) => headers[header] !== value && response.writeHead(status).end());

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
    vi.stubEnv("MAVEN_OPTS", `-Xmx1g -Dmaven.repo.local="${space.path("elsewhere")}"`);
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
    const space = mavenWorkspace();
    const profile = (id: string, url: string) => ({ id, repositories: { repository: { id, url } } });
    space.settings({
      profiles: { profile: [profile("on", first.url), profile("off", unused.url)] },
      activeProfiles: { activeProfile: "on" },
    });
    expect(await space.run(...GENERATE)).toEqual(OK);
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
    const space = mavenWorkspace();
    space.settings({
      ...inProfile({ id: "team", url: origin.url }),
      mirrors: { mirror: { id: "m", url: mirror.url, mirrorOf } },
    });
    expect(await space.run(...GENERATE)).toEqual(OK);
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
});

describe("a login", () => {
  const master = xml({ settingsSecurity: { master: "{t1M7dpyEtqYHD6VQAfci3Cq8DQsXvOKqHF+dKIspIxI=}" } });

  test.each([
    ["in plain", "s3cret!"],
    ["from the environment", placeholder("env.REPOSITORY_PASSWORD")],
    ["as mvn --encrypt-password wrote it", "{8BlV8gL2eZoHcyTdszbRLOhfCAOPPlH0PtP4P8r0REA=}"],
  ])("has its password %s", async (_, password) => {
    const { url } = await guarded();
    const space = mavenWorkspace({ ".m2/settings-security.xml": master });
    vi.stubEnv("REPOSITORY_PASSWORD", "s3cret!");
    space.settings({
      servers: { server: { id: "m", username: "ann", password } },
      mirrors: { mirror: { id: "m", url, mirrorOf: "*" } },
    });
    expect(await space.run(...GENERATE)).toEqual(OK);
  });

  test("may be a header", async () => {
    const { url } = await guarded("private-token", "t0ken");
    const space = mavenWorkspace();
    const configuration = { httpHeaders: { property: { name: "Private-Token", value: "t0ken" } } };
    space.settings({ servers: { server: { id: "gitlab", configuration } } });
    expect(await space.run(...GENERATE, "--repository", `gitlab::${url}`)).toEqual(OK);
  });

  test("may be in the URL, is not cached, and does not follow a redirect to another server", async () => {
    const storage = await serveRepository(files());
    const front = await serveRepository({}, ({ url, headers }, response) =>
      response.writeHead(headers.authorization === LOGIN ? 302 : 401, { location: storage.url + url }).end(),
    );
    const space = mavenWorkspace();
    expect(await space.run(...GENERATE, "--repository", front.url.replace("//", "//ann:s3cret%21@"))).toEqual(OK);
    expect(storage.requests.filter(({ headers }) => headers.authorization)).toEqual([]);
    expect(JSON.stringify(space.tree("."))).not.toContain("s3cret");
  });

  test("that is refused names the artifact and the repository, and not the password", async () => {
    const { url } = await guarded();
    const space = mavenWorkspace();
    space.settings({
      ...inProfile({ id: "team", url }, { id: "open", url }),
      servers: { server: { id: "team", username: "ann", password: "wr0ng" } },
    });
    expect(await space.run(...GENERATE, "--repository", url.replace("//", "//ann:wr0ng@"))).toEqual({
      code: 1,
      stdout: "",
      stderr: `error: could not get com.acme:shop-api:1.4.0:
  the local repository (./.m2/repository) does not have it
  ${url} refused the login (HTTP 401)
  team (${url}) refused the login (HTTP 401)
  open (${url}) wants a login (HTTP 401); it has no <server> in settings.xml
`,
    });
  });

  test("is not quoted from settings that are not XML", async () => {
    const space = mavenWorkspace({ ".m2/settings.xml": "<settings>\n<password>a&s3cret!</password></settings>" });
    const { stderr } = await space.run(...GENERATE);
    expect(stderr).toMatch(/^error: \.\/\.m2\/settings\.xml:2:\d+: this is not XML/);
    expect(stderr).not.toContain("s3cret");
  });
});

describe("a proxy", () => {
  test.each([
    [{}, 0, ""],
    [{ password: "wr0ng" }, 1, "is behind a proxy that refused the login (HTTP 407)"],
    [{ nonProxyHosts: "other|127.0.*" }, 1, "does not have it"],
    [{ active: false }, 1, "does not have it"],
  ])("with %j", async (more, code, message) => {
    const [origin, proxy] = [await serveRepository({}), await guarded("proxy-authorization", LOGIN, 407)];
    const space = mavenWorkspace();
    space.settings({
      proxies: { proxy: { host: "127.0.0.1", port: proxy.port, username: "ann", password: "s3cret!", ...more } },
    });
    const result = await space.run(...GENERATE, "--repository", origin.url);
    expect(result).toMatchObject({ code, stderr: expect.stringContaining(message && `${origin.url} ${message}`) });
    expect(origin.requests.length > 0).toBe(message === "does not have it");
  });
});

describe("a download", () => {
  const damaged = () => ({ ...files(), "com/acme/shop-api/1.4.0/shop-api-1.4.0.jar.sha1": "0".repeat(40) });

  test("with a wrong checksum is refused and not kept", async () => {
    const { url } = await serveRepository(damaged());
    const space = mavenWorkspace();
    expect((await space.run(...GENERATE, "--repository", url)).stderr).toContain(
      `${url} sent a file that does not match its sha1 checksum`,
    );
    expect((await space.run(...GENERATE, "--repository", url, "--offline")).stderr).toContain(
      `${url} was not asked, as the run is offline`,
    );
  });

  test("with a wrong checksum is taken where the policy is warn", async () => {
    const { url } = await serveRepository(damaged());
    const space = mavenWorkspace();
    space.settings(inProfile({ id: "team", url, releases: { checksumPolicy: "warn" } }));
    expect(await space.run(...GENERATE)).toMatchObject({ code: 0, stderr: expect.stringContaining("does not match") });
  });

  test.each([
    ["a login page", (response) => response.end("<!DOCTYPE html><html>Sign in</html>")],
    ["an error", (response) => response.writeHead(503).end()],
    [
      "a cut body",
      (response) => response.writeHead(200, { "content-length": 99 }).write("<pro", () => response.destroy()) || true,
    ],
  ])("goes on to the next repository after %s", async (_, answer) => {
    const broken = await serveRepository({}, ({ url }, response) =>
      !/\.(?:pom|0\.jar)$/.test(url) ? false : answer(response),
    );
    const { url } = await serveRepository(files());
    expect(await mavenWorkspace().run(...GENERATE, "--repository", `${broken.url},${url}`)).toMatchObject({
      code: 0,
      stdout: OK.stdout,
    });
  });

  test("is shown on a terminal", async () => {
    const { url } = await serveRepository(files());
    const stderr = { isTTY: true, write: vi.fn() };
    await main([GENERATE[0], "--out", mavenWorkspace().path("gen"), "--repository", url], {
      stdout: { write() {} },
      stderr,
    });
    expect(stderr.write.mock.calls[0][0]).toContain("Downloading file 1: shop-api-1.4.0.pom");
  });

  test("is not tried through a blocked mirror", async () => {
    const { url, requests } = await serveRepository(files());
    const space = mavenWorkspace();
    space.settings({
      ...inProfile({ id: "team", url }),
      mirrors: { mirror: { id: "no", url, mirrorOf: "*", blocked: true } },
    });
    expect((await space.run(...GENERATE)).stderr).toContain(`team (${url}) is blocked by a mirror`);
    expect(requests).toEqual([]);
  });
});

test("a snapshot is the newest build, here or there, and the last known one while the repository is down", async () => {
  const version = (field: string) => ({ ".jar": jar([`package a; interface S { void ${field}(); }`]) });
  const build = (buildNumber: number, timestamp: string) => ({
    ...published("com.acme:api:1-SNAPSHOT", {}, version(`build${buildNumber}`), `1-${timestamp}-${buildNumber}`),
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
  space.write(below(".m2/repository", published("com.acme:api:1-SNAPSHOT", {}, version("installed"))));
  const installed = new Date("2024-01-02T00:00:00Z");
  utimesSync(space.path(".m2/repository/com/acme/api/1-SNAPSHOT/api-1-SNAPSHOT.jar"), installed, installed);
  expect(await run()).toEqual(["installed", ""]);
  Object.assign(served, build(2, "20240103.120000"));
  expect(await run()).toEqual(["build2", ""]);
  remote.stop();
  expect(await run()).toEqual(["build2", expect.stringContaining("took the cached")]);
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
