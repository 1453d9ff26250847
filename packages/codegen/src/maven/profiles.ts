import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Xml } from "../model/xml.js";
import { interpolate, JAVA_VERSION, type Lookup } from "./properties.js";
import { inRange, isRange } from "./versions.js";

export interface Activation {
  /** The ids that are switched on, or with `!` off. */
  readonly named: readonly string[];
  readonly property: Lookup;
  /** That of a POM in a build. */
  readonly folder?: string | undefined;
}

const OS_FAMILIES =
  process.platform === "win32" ? ["windows"] : process.platform === "darwin" ? ["mac", "unix"] : ["unix"];
const OS_NAME = process.platform === "darwin" ? "mac os x" : process.platform;
const OS_ARCH = process.arch === "x64" ? "amd64" : process.arch === "arm64" ? "aarch64" : process.arch;

/** In a POM, the profiles that are active by default give way to any other. In the settings they do not. */
export function activeProfiles(root: Xml, activation: Activation): Xml[] {
  const { named } = activation;
  const all = root.all("profiles/profile").filter((profile) => !named.includes(`!${profile.text("id")}`));
  const isChosen = (profile: Xml): boolean => named.includes(profile.text("id") ?? "") || holds(profile, activation);
  const defaultsCount = root.name === "settings" || !all.some(isChosen);
  return all.filter((each) => isChosen(each) || (defaultsCount && each.text("activation/activeByDefault") === "true"));
}

export function propertiesOf(owner: Xml): [string, string][] {
  return owner
    .all("properties")
    .flatMap(({ children }) => children.map((each): [string, string] => [each.name, each.text() ?? ""]));
}

function holds(profile: Xml, { property, folder }: Activation): boolean {
  const test = (path: string, check: (value: string) => boolean): boolean[] => {
    const value = profile.text(`activation/${path}`);
    return value === undefined ? [] : [value.startsWith("!") ? !check(value.slice(1)) : check(value)];
  };
  const exists = (path: string): boolean => {
    const lookup: Lookup = (name) => (/^(?:project\.)?basedir$/.test(name) ? resolve(folder ?? "") : property(name));
    return existsSync(resolve(folder ?? "", interpolate(path, lookup)));
  };
  const name = profile.text("activation/property/name")?.replace(/^!/, "") ?? "";
  const byValue = test("property/value", (value) => property(name) === value);
  const results = [
    ...test("jdk", (jdk) => (isRange(jdk) ? inRange(JAVA_VERSION, jdk) : JAVA_VERSION.startsWith(jdk))),
    ...test("os/family", (family) => [...OS_FAMILIES, OS_NAME].includes(family.toLowerCase())),
    ...test("os/name", (os) => os.toLowerCase() === OS_NAME),
    ...test("os/arch", (arch) => arch.toLowerCase() === OS_ARCH),
    ...(byValue.length > 0 ? byValue : test("property/name", () => Boolean(property(name)))),
    ...test("file/exists", (path) => folder !== undefined && exists(path)),
    ...test("file/missing", (path) => folder !== undefined && !exists(path)),
  ];
  return results.length > 0 && results.every(Boolean);
}
