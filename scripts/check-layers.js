// Holds each folder to the imports that docs/architecture.md allows it. Tests may import anything.
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";

/** Small things that several folders need. Any folder may import them, and they import nothing. */
const HELPERS = ["async", "text", "v8"];
const VALUES = ["schema", "codecs"];
const APP = [...VALUES, "descriptors", "admission", "logging", "call", "transport", "generic", "filters"];
const DISCOVERY = ["rules", "registry", "directory", "cluster"];

/** For each package: what all of its folders may import, and what each may import besides. */
const PACKAGES = {
  runtime: {
    shared: [...HELPERS, "schema", "core", "options", "secrets"],
    folders: {
      core: [],
      options: [],
      secrets: [],
      schema: [],
      descriptors: ["schema"],
      codecs: ["schema"],
      admission: [],
      logging: [],
      call: ["admission"],
      transport: [...VALUES, "descriptors", "admission", "call"],
      generic: [...VALUES, "descriptors"],
      filters: VALUES,
      rules: ["schema"],
      registry: ["schema", "descriptors", "rules"],
      directory: ["rules", "registry"],
      cluster: [...VALUES, "rules", "directory"],
      app: [...APP, ...DISCOVERY],
      integrations: [...APP, ...DISCOVERY, "app"],
    },
  },
  codegen: {
    shared: ["model"],
    folders: { model: [], maven: [], java: [], proto: [], emit: [], cli: ["maven", "java", "proto", "emit"] },
  },
};

/** The imports that point upwards: `createApp` loads these integrations if `qos` or `configCenter` is set. */
const LOADED_ON_FIRST_USE = ["qos/qos-server.js", "config/external.js"].map(
  (file) => `import("../integrations/${file}"`,
);

function allowed(name, folder) {
  const { shared, folders } = PACKAGES[name];
  if (HELPERS.includes(folder)) return [];
  if (name === "runtime" && folder === "schema") return HELPERS;
  if (folder === "core") return [...HELPERS, "schema"];
  return folders[folder] && [...shared, ...folders[folder]];
}

function* faults(name) {
  const source = join(import.meta.dirname, "..", "packages", name, "src");
  for (const path of readdirSync(source, { recursive: true })) {
    const file = path.replaceAll("\\", "/");
    if (!/\/.*\.ts$/.test(file) || /\.test\.ts$|(?:^|\/)(?:testing|gen)\//.test(file)) continue;
    const [folder] = file.split("/");
    const may = allowed(name, folder);
    if (may === undefined) yield `${name}/src/${file}: ${folder} is not among the folders of scripts/check-layers.js`;
    for (const [statement, specifier] of readFileSync(join(source, file), "utf8").matchAll(
      /(?:from |import\()"(\.[^"]+)"/g,
    )) {
      const [target] = posix.join(posix.dirname(file), specifier).split("/");
      if (target === folder || may?.includes(target) !== false) continue;
      if (folder === "app" && LOADED_ON_FIRST_USE.includes(statement)) continue;
      yield `${name}/src/${file}: ${folder} may not import ${specifier}`;
    }
  }
}

// A test compares what this prints with the tables in docs/architecture.md.
if (process.argv.includes("--print")) {
  const table = (name) => {
    const { shared, folders } = PACKAGES[name];
    return Object.fromEntries([...shared, ...Object.keys(folders)].map((folder) => [folder, allowed(name, folder)]));
  };
  console.log(JSON.stringify({ runtime: table("runtime"), codegen: table("codegen") }));
}

const found = Object.keys(PACKAGES).flatMap((name) => [...faults(name)]);
for (const fault of found) console.error(fault);
if (found.length > 0) process.exit(1);
