import { existsSync, realpathSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { CodegenError } from "../model/codegen-error.js";
import { diskFile } from "../model/input-file.js";
import { Xml } from "../model/xml.js";
import { plainPassword } from "./passwords.js";
import { activeProfiles, propertiesOf } from "./profiles.js";
import { interpolate, type Lookup, mavenArguments, systemProperty } from "./properties.js";
import { basicAuthorization, type Mirror, type Repository, readRepositories } from "./repository.js";

export interface HttpProxy {
  /** Of the repositories that it is for: `http` or `https`. */
  readonly protocol: string;
  readonly host: string;
  readonly port: number;
  readonly authorization: string | undefined;
  readonly nonProxyHosts: readonly string[];
}

/** The user's `settings.xml` over that of the Maven installation, with what Maven's command line would add. */
export interface Settings {
  readonly localRepository: string;
  readonly offline: boolean;
  readonly mirrors: readonly Mirror[];
  readonly proxies: readonly HttpProxy[];
  /** Those of the active profiles. */
  readonly repositories: readonly Repository[];
  readonly profiles: readonly string[];
  /** They override those of a build's POMs. */
  readonly properties: ReadonlyMap<string, string>;
  /** What logs in to the repository with this id. */
  headers(id: string): Record<string, string>;
}

/** `project` is the folder of the POM that was given, if one was. */
export function readSettings(named: string | undefined, project?: string): Settings {
  const args = mavenArguments(project);
  const chosen = named ?? args.settings;
  if (chosen !== undefined && !existsSync(chosen)) throw new CodegenError("there is no such file", { file: chosen });
  const files = [chosen ?? join(homedir(), ".m2", "settings.xml"), ...installedSettings()];
  const roots = files.filter((file) => existsSync(file)).map((file) => Xml.read(diskFile(file)));
  for (const { name, location } of roots) {
    if (name !== "settings") throw new CodegenError(`expected <settings>, but found <${name}>`, location);
  }
  const property: Lookup = (name) => args.properties.get(name) ?? systemProperty(name);
  const text = (element: Xml | undefined, path?: string): string | undefined => {
    const value = element?.text(path);
    return value && interpolate(value, property);
  };
  const all = (path: string): Xml[] => roots.flatMap((root) => root.all(path));
  // An entry hides those with its id in a later file. That is how users lift Maven's block on plain HTTP.
  const merged = (path: string): Xml[] =>
    roots.flatMap((root, index) => {
      const idOf = (entry: Xml): string => text(entry, "id") ?? "default";
      const hidden = roots.slice(0, index).flatMap((earlier) => earlier.all(path).map(idOf));
      return root.all(path).filter((entry) => !hidden.includes(idOf(entry)));
    });
  const first = (path: string): string | undefined => roots.map((root) => text(root, path)).find(Boolean);
  const login = (element: Xml | undefined): string | undefined => {
    const user = text(element, "username");
    return user && basicAuthorization(user, plainPassword(text(element, "password") ?? ""));
  };
  const required = (element: Xml, path: string): string => {
    const value = text(element, path);
    if (value === undefined) throw new CodegenError(`this <${element.name}> has no <${path}>`, element.location);
    return value;
  };
  const profiles = [...all("activeProfiles/activeProfile").flatMap((each) => text(each) ?? []), ...args.profiles];
  // Of two profiles in a file, the later counts.
  const visible = merged("profiles/profile");
  const active = roots
    .flatMap((root) => activeProfiles(root, { named: profiles, property }).reverse())
    .filter((profile) => visible.includes(profile));
  const properties = new Map([...active.toReversed().flatMap(propertiesOf), ...args.properties]);
  return {
    localRepository: property("maven.repo.local") ?? first("localRepository") ?? join(homedir(), ".m2", "repository"),
    offline: args.offline || first("offline")?.toLowerCase() === "true",
    mirrors: merged("mirrors/mirror").map((mirror) => ({
      id: text(mirror, "id") ?? "default",
      url: required(mirror, "url"),
      mirrorOf: required(mirror, "mirrorOf"),
      blocked: text(mirror, "blocked")?.toLowerCase() === "true",
    })),
    proxies: merged("proxies/proxy")
      .filter((proxy) => text(proxy, "active")?.toLowerCase() !== "false")
      .map((proxy) => {
        const port = Number(text(proxy, "port") ?? 8080);
        if (!Number.isInteger(port)) throw new CodegenError("the port of this <proxy> is no number", proxy.location);
        return {
          protocol: text(proxy, "protocol")?.toLowerCase() ?? "http",
          host: required(proxy, "host"),
          port,
          authorization: login(proxy),
          nonProxyHosts: text(proxy, "nonProxyHosts")?.split(/\s*[|,]\s*/) ?? [],
        };
      }),
    repositories: active.flatMap((each) => readRepositories(each, (name) => properties.get(name) ?? property(name))),
    profiles,
    properties,
    headers(id) {
      const server = all("servers/server").find((each) => text(each, "id") === id);
      const authorization = login(server);
      const extra = (server?.all("configuration/httpHeaders/property") ?? []).map((header) => [
        required(header, "name").toLowerCase(),
        text(header, "value") ?? "",
      ]);
      return { ...(authorization && { authorization }), ...Object.fromEntries(extra) };
    },
  };
}

/** Many teams put their mirror in Maven's own `conf` folder. */
function installedSettings(): string[] {
  const { MAVEN_HOME, M2_HOME, PATH = "" } = process.env;
  const program = PATH.split(delimiter)
    .map((folder) => join(folder, "mvn"))
    .find((file) => existsSync(file));
  const home = MAVEN_HOME || M2_HOME || (program && dirname(dirname(realpathSync(program))));
  return home ? [join(home, "conf", "settings.xml")] : [];
}
