import { describe, expect, test, vi } from "vitest";
import { jar, mavenWorkspace, needs, placeholder, published, serveRepository, xml } from "../testing/maven.js";
import { API, failure, files, GENERATE, generateShop, guarded, inProfile, LOGIN, OK } from "../testing/maven-shop.js";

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
    const configuration = { httpHeaders: { property: { name: "Private-Token", value: "t0ken" } } };
    const settings = { servers: { server: { id: "gitlab", configuration } } };
    expect(await generateShop(settings, "--repository", `gitlab::${url}`)).toEqual(OK);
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
    const settings = {
      ...inProfile({ id: "team", url }, { id: "open", url }),
      servers: { server: { id: "team", username: "ann", password: "wr0ng" } },
    };
    expect(await generateShop(settings, "--repository", url.replace("//", "//ann:wr0ng@"))).toEqual({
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

  test.each(["a&s3cret!", "a<s3cret!", "a<s3cret>"])(
    "such as %s is not quoted from settings that are not XML",
    async (text) => {
      const space = mavenWorkspace({ ".m2/settings.xml": `<settings>\n<password>${text}</password></settings>` });
      const { stderr } = await space.run(...GENERATE);
      expect(stderr).toMatch(/^error: \.\/\.m2\/settings\.xml:2:\d+: this is not XML/);
      expect(stderr).not.toContain("s3cret");
    },
  );

  test.each(["mirror", "flag"])("of a %s does not go to the server that a POM gives its id", async (kind) => {
    const other = await guarded();
    const more = { ...needs("com.acme:common:2.0"), repositories: { repository: { id: "m", url: other.url } } };
    const { url } = await serveRepository(published("com.acme:shop-api:1.4.0", more, { ".jar": jar([API]) }));
    const servers = { server: { id: "m", username: "ann", password: "s3cret!" } };
    const mirrors = { mirror: { id: "m", url, mirrorOf: "team" } };
    const result = await (kind === "flag"
      ? generateShop({ servers }, "--repository", `m::${url}`)
      : generateShop({ servers, mirrors, ...inProfile({ id: "team", url }) }));
    expect(result).toEqual(failure(`m (${url}) does not have it`));
    expect(other.requests.filter(({ headers }) => headers.authorization)).toEqual([]);
  });

  test("that a redirect left behind is not called refused", async () => {
    const storage = await guarded();
    const front = await serveRepository({}, ({ url }, response) =>
      response.writeHead(301, { location: storage.url + url }).end(),
    );
    expect(await generateShop({}, "--repository", front.url.replace("//", "//ann:s3cret!@"))).toEqual(
      failure(`${front.url} redirects to ${storage.url}, which answered HTTP 401`),
    );
  });

  test.each([
    ["http://ann:wr0ng,wr0ng@", "refused the login"],
    ["http://ann:wr0ng/wr0ng@", "is not an http, https or file URL"],
    ["ann:wr0ng@", "must start with https://"],
  ])("in %s is not shown", async (start, message) => {
    const { url } = await guarded();
    const result = await generateShop({}, "--repository", url.replace("http://", start));
    expect(result).toEqual(failure(message));
    expect(result.stderr).not.toContain("wr0ng");
  });

  test("is not read from a file that an XML entity names", async () => {
    const { url, requests } = await guarded();
    const space = mavenWorkspace({ secret: "s3cret!" });
    const settings = { servers: { server: { id: "m", username: "ann", password: "&e;" } } };
    space.write({
      ".m2/settings.xml": `<!DOCTYPE settings [<!ENTITY e SYSTEM "${space.path("secret")}">]>${xml({ settings })}`,
    });
    expect(await space.run(...GENERATE, "--repository", `m::${url}`)).toEqual(failure("refused the login"));
    expect(requests[0].headers.authorization).toBe(`Basic ${btoa("ann:&e;")}`);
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
    const settings = {
      proxies: { proxy: { host: "127.0.0.1", port: proxy.port, username: "ann", password: "s3cret!", ...more } },
    };
    const result = await generateShop(settings, "--repository", origin.url);
    expect(result).toMatchObject({ code, stderr: expect.stringContaining(message && `${origin.url} ${message}`) });
    expect(origin.requests.length > 0).toBe(message === "does not have it");
  });

  test("that speaks SOCKS is passed over, and a download that fails says so", async () => {
    const [origin, proxy] = [await serveRepository({}, ({ socket }) => socket.destroy()), await serveRepository({})];
    const proxies = { proxy: { protocol: "socks5", host: "127.0.0.1", port: proxy.port } };
    expect(await generateShop({ proxies }, "--repository", origin.url)).toEqual(
      failure(`(without the proxy 127.0.0.1:${proxy.port}, as socks5 is not supported)`),
    );
  });

  test("that breaks off is named", async () => {
    const [origin, proxy] = [await serveRepository({}), await serveRepository({}, ({ socket }) => socket.destroy())];
    const proxies = { proxy: { host: "127.0.0.1", port: proxy.port } };
    expect(await generateShop({ proxies }, "--repository", origin.url)).toEqual(
      failure(`(through the proxy 127.0.0.1:${proxy.port})`),
    );
  });
});
