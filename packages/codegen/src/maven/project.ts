import { resolve } from "node:path";
import type { Xml } from "../model/xml.js";
import { type Dependency, keyOf, type Pom, readDependency } from "./pom.js";
import { propertiesOf } from "./profiles.js";
import { interpolate, type Lookup, systemProperty } from "./properties.js";
import { type Repository, readRepositories } from "./repository.js";
import type { Settings } from "./settings.js";

/** A POM with what it inherits. Its properties hold for the text of its parents too. */
export class Project {
  readonly pom: Pom;
  /** The POM, then its parents. */
  readonly lineage: readonly Pom[];
  readonly #lookup: Lookup;

  constructor(pom: Pom, parents: readonly Pom[], settings: Settings) {
    this.pom = pom;
    this.lineage = [pom, ...parents];
    const own = new Map(
      this.lineage
        .flatMap(({ sections }) => sections)
        .reverse()
        .flatMap(propertiesOf),
    );
    this.#lookup = (name) =>
      this.#modelValue(name) ??
      (pom.folder === undefined ? undefined : settings.properties.get(name)) ??
      own.get(name) ??
      systemProperty(name) ??
      (/^(?:version|groupId|artifactId|parent\.\w+)$/.test(name) ? this.#modelValue(`project.${name}`) : undefined);
  }

  get version(): string {
    return this.expand(this.#modelValue("project.version") ?? "");
  }

  get packaging(): string {
    return this.expand(this.pom.root.text("packaging") ?? "jar");
  }

  get repositories(): Repository[] {
    return this.lineage.flatMap(({ sections }) => sections.flatMap((each) => readRepositories(each, this.#lookup)));
  }

  expand(text: string): string {
    return interpolate(text, this.#lookup);
  }

  /** The elements at a path in the POM and in its parents, the nearest first. */
  all(path: string): Xml[] {
    return this.lineage.flatMap(({ sections }) => sections.flatMap((section) => section.all(path)));
  }

  /** By key. A POM's own come before its parents'; within it, a later declaration takes the place of an earlier one. */
  dependencies(path: string): Map<string, Dependency> {
    const found = new Map<string, Dependency>();
    for (const { sections } of this.lineage) {
      const elements = sections.toReversed().flatMap((section) => section.all(path));
      const declared = elements.map((element) => readDependency(element, (text) => this.expand(text)));
      for (const [key, each] of new Map(declared.map((one) => [keyOf(one), one])))
        if (!found.has(key)) found.set(key, each);
    }
    return found;
  }

  /** What stands for `asked`, if the POM says that it has moved. */
  relocated<T extends Pick<Dependency, "groupId" | "artifactId" | "version">>(asked: T): T | undefined {
    const [moved] = this.pom.root.all("distributionManagement/relocation");
    if (moved === undefined) return undefined;
    const part = (name: "groupId" | "artifactId" | "version"): string =>
      this.expand(moved.text(name) ?? asked[name] ?? "");
    return { ...asked, groupId: part("groupId"), artifactId: part("artifactId"), version: part("version") };
  }

  #modelValue(name: string): string | undefined {
    const { root, folder } = this.pom;
    if (name === "basedir" || name === "project.basedir") return folder && resolve(folder);
    const path = /^(?:project|pom)\.([\w.]+)$/.exec(name)?.[1]?.replaceAll(".", "/");
    if (path === undefined) return undefined;
    if (path === "build/directory") return root.text(path) ?? (folder && resolve(folder, "target"));
    return root.text(path) ?? (path === "version" || path === "groupId" ? root.text(`parent/${path}`) : undefined);
  }
}
