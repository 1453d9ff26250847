import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { CodegenError } from "../model/codegen-error.js";
import { once } from "../model/once.js";
import { type Pom, readPom } from "./pom.js";
import { Project } from "./project.js";
import type { Settings } from "./settings.js";

/** The POMs of a checked-out build, around the one that was given. Reading them needs no repository. */
export class Reactor {
  /** The POM that was given, and its modules at any depth. */
  readonly selected: readonly Project[];
  readonly #settings: Settings;
  readonly #poms = new Map<string, Pom>();
  readonly #projects = new Map<Pom, Project>();
  readonly #byName = new Map<string, Pom[]>();

  constructor(file: string, settings: Settings, warn: (message: string) => void) {
    this.#settings = settings;
    const given = this.#read(file);
    const selected = this.#withModules(given, warn);
    // The POM that lists a module need not be its parent, nor be in the folder just above it.
    const around = [...this.#project(given).lineage.slice(1), ...this.#above(file)].flatMap((pom) => {
      const modules = this.#withModules(pom, () => {}, true);
      return modules.includes(given) ? modules : [pom];
    });
    for (const pom of new Set([...selected, ...around])) once(this.#byName, pom.name, () => []).push(pom);
    // Parents that only their name leads to can be found now.
    this.#projects.clear();
    this.selected = selected.map((pom) => this.#project(pom));
  }

  /** The module with these coordinates. Any version will do for one that is not known, or that is a range. */
  find(groupId: string, artifactId: string, version: string | undefined): Project | undefined {
    const isOpen = version === undefined || /^[[(]|\$\{/.test(version);
    const projects = (this.#byName.get(`${groupId}:${artifactId}`) ?? []).map((pom) => this.#project(pom));
    return projects.find((each) => isOpen || each.version === version || each.version.includes("${"));
  }

  #read(file: string): Pom {
    return once(this.#poms, resolve(file), () => readPom(file, this.#settings, true));
  }

  /** With the parents that are checked out. */
  #project(pom: Pom): Project {
    return once(this.#projects, pom, () => {
      const lineage = [pom];
      for (let parent = this.#parent(pom); parent !== undefined; parent = this.#parent(parent)) {
        if (lineage.includes(parent)) throw new CodegenError("this POM is its own ancestor", { file: parent.file });
        lineage.push(parent);
      }
      return new Project(pom, lineage.slice(1), this.#settings);
    });
  }

  #parent({ root, file }: Pom): Pom | undefined {
    const [parent] = root.all("parent");
    if (parent === undefined) return undefined;
    const [relativePath] = parent.all("relativePath");
    const path = relativePath === undefined ? ".." : relativePath.text();
    const place = path && pomAt(dirname(file), path);
    const name = `${parent.text("groupId")}:${parent.text("artifactId")}`;
    const wanted = parent.text("version");
    return [...(place ? [this.#read(place)] : []), ...(this.#byName.get(name) ?? [])].find((pom) => {
      const version = pom.root.text("version") ?? pom.root.text("parent/version");
      return pom.name === name && (wanted === undefined || version === wanted || /[$[(]/.test(wanted + version));
    });
  }

  /** `isTolerant` passes over modules that cannot be read, for those that were not asked for. */
  #withModules(top: Pom, warn: (message: string) => void, isTolerant = false): Pom[] {
    const found = new Set<Pom>();
    const visit = (pom: Pom): void => {
      if (found.size === found.add(pom).size) return;
      const sections = pom.sections.toReversed();
      for (const module of sections.flatMap((each) => [
        ...each.all("modules/module"),
        ...each.all("subprojects/subproject"),
      ])) {
        const name = module.text() ?? "";
        const file = pomAt(dirname(pom.file), name.includes("${") ? this.#project(pom).expand(name) : name);
        if (file === undefined)
          warn(new CodegenError(`left out the module ${name}, which has no POM`, module.location).message);
        const child = file && (isTolerant ? this.#readIfPom(file) : this.#read(file));
        if (child) visit(child);
      }
    };
    visit(top);
    return [...found];
  }

  #above(file: string): Pom[] {
    const found: Pom[] = [];
    for (let folder = dirname(file); resolve(folder) !== resolve(folder, ".."); folder = join(folder, "..")) {
      const place = pomAt(folder, "..");
      const pom = place && this.#readIfPom(place);
      if (pom) found.push(pom);
    }
    return found;
  }

  #readIfPom(file: string): Pom | undefined {
    try {
      return this.#read(file);
    } catch (error) {
      if (error instanceof CodegenError) return undefined;
      throw error;
    }
  }
}

function pomAt(folder: string, path: string): string | undefined {
  const place = join(folder, path.replaceAll("\\", "/"));
  const file = statSync(place, { throwIfNoEntry: false })?.isDirectory() ? join(place, "pom.xml") : place;
  return existsSync(file) ? file : undefined;
}
