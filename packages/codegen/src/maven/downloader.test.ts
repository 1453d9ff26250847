import { describe, expect, test, vi } from "vitest";
import { main } from "../cli/main.js";
import { mavenWorkspace, serveRepository } from "../testing/maven.js";
import { COMMON, failure, files, GENERATE, generateShop, inProfile, OK } from "../testing/maven-shop.js";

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
    const settings = inProfile({ id: "team", url, releases: { checksumPolicy: "warn" } });
    expect(await generateShop(settings)).toMatchObject({ code: 0, stderr: expect.stringContaining("does not match") });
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
    const settings = {
      ...inProfile({ id: "team", url }),
      mirrors: { mirror: { id: "no", url, mirrorOf: "*", blocked: true } },
    };
    expect((await generateShop(settings)).stderr).toContain(`team (${url}) is blocked by a mirror`);
    expect(requests).toEqual([]);
  });

  test.each([
    ["absent", 404, undefined, OK],
    ["forbidden, as an object store says", 403, undefined, OK],
    ["a web page", 200, undefined, OK],
    ["absent", 404, "fail", failure("has no checksum for it")],
    ["out of order", 503, undefined, failure("answered HTTP 503")],
    ["out of order", 503, "warn", { ...OK, stderr: expect.stringContaining("answered HTTP 503") }],
  ])("whose checksum is %s (%i), with the policy %s", async (_, status, checksumPolicy, expected) => {
    const { url } = await serveRepository(
      files(),
      ({ url }, response) => /\.(?:sha\d+|md5)$/.test(url) && response.writeHead(status).end("<html></html>"),
    );
    expect(await generateShop(inProfile({ id: "team", url, releases: { checksumPolicy } }))).toEqual(expected);
  });

  test.each(["jar", "pom"])("of half a %s without a checksum is not kept", async (extension) => {
    const path = `com/acme/common/2.0/common-2.0.${extension}`;
    const served = { ...files(), [path]: COMMON[path].slice(0, 60), [`${path}.sha1`]: undefined };
    const { url } = await serveRepository(served);
    const space = mavenWorkspace();
    expect((await space.run(...GENERATE, "--repository", url)).stderr).toContain("sent a file that is cut short");
    Object.assign(served, COMMON);
    expect(await space.run(...GENERATE, "--repository", url)).toEqual(OK);
  });

  test("replaces an empty file in the cache", async () => {
    const { url } = await serveRepository(files());
    const space = mavenWorkspace({ ".cache/dubbo-ts/maven-v1/com/acme/common/2.0/common-2.0.jar": "" });
    expect(await space.run(...GENERATE, "--repository", url)).toEqual(OK);
  });

  test("that cannot be cached says how to move the cache", async () => {
    const { url } = await serveRepository(files());
    expect(await mavenWorkspace({ ".cache": "" }).run(...GENERATE, "--repository", url)).toEqual(
      failure("the cache cannot be written (ENOTDIR); XDG_CACHE_HOME moves it"),
    );
  });

  test("follows no redirect out of HTTP", async () => {
    const remote = await serveRepository({}, (_, response) =>
      response.writeHead(302, { location: remote.url.replace("http", "ftp") }).end(),
    );
    expect(await generateShop({}, "--repository", remote.url)).toEqual(failure("it redirects to a ftp: URL"));
  });
});
