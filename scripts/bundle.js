import { readFileSync, writeFileSync } from "node:fs";
import { builtinModules } from "node:module";
import { basename, join, relative } from "node:path";
import { rolldown } from "rolldown";
import { esmExternalRequirePlugin } from "rolldown/plugins";
import { noticesOf } from "./notices.js";

/**
 * The libraries that stay outside, besides the peers. They come as ES modules and as CommonJS, so every tool takes them.
 * All others are joined in: their `require("net")` would throw in a user's bundle of the ES format.
 */
const OUTSIDE = ["@bufbuild/protobuf", "re2js"];
/** Every app imports these entries, so all that they need is one file. */
const MAIN = ["index.ts", "codegen-v1.ts"];

/** Rolldown has each chunk import its helpers, used or not, and one more file would lengthen every cold start. */
const withoutIdleImports = {
  name: "without-idle-imports",
  renderChunk: (code) => code.replace(/^import "[./\w]*\/rolldown-runtime\.js";\n/m, ""),
};

/**
 * To import a built-in, Node.js wraps it in a module and reads all its exports, and some of those load further code.
 * The chunk that every app loads takes them as they are.
 */
const withPlainBuiltins = {
  name: "with-plain-builtins",
  renderChunk(code, { name }) {
    if (name !== "main") return null;
    return code.replace(
      /^import (?:\* as (\S+)|(\{.*\})) from ("node:.+");$/gm,
      (_, all, some, id) => `const ${all ?? some.replaceAll(" as ", ": ")} = process.getBuiltinModule(${id});`,
    );
  },
};

/**
 * Joins a package's modules into few files, because Node.js takes longer to find and link a module than to compile it.
 * What the source imports on demand stays in chunks of its own. ES modules go to `dist`, and CommonJS to `dist/cjs`.
 */
export async function bundle(folder) {
  const dist = join(folder, "dist");
  const [modules] = await Promise.all([write(folder, "esm", dist), write(folder, "cjs", join(dist, "cjs"))]);
  writeFileSync(join(dist, "THIRD-PARTY-NOTICES.txt"), noticesOf(modules));
}

/** Gives the paths of the modules that went in. */
async function write(folder, format, dir) {
  const source = join(folder, "src");
  const { exports, peerDependencies } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const entries = Object.values(exports).flatMap((entry) =>
    entry.import ? basename(entry.import.default, ".js") : [],
  );
  const packages = [...OUTSIDE, ...Object.keys(peerDependencies)].map((name) => new RegExp(`^${name}(?:/|$)`));
  const builtins = [/^node:/, ...builtinModules];
  const build = await rolldown({
    cwd: source,
    input: entries.map((name) => `./${name}.ts`),
    platform: "node",
    external: format === "esm" ? packages : [...packages, ...builtins],
    plugins:
      format === "esm" ? [esmExternalRequirePlugin({ external: builtins }), withoutIdleImports, withPlainBuiltins] : [],
  });
  const { output } = await build.write({
    dir,
    format,
    // Jest has no `import()` unless Node.js is given a flag.
    dynamicImportInCjs: false,
    polyfillRequire: false,
    strict: true,
    // V8 scans every character at each start, and one beyond ASCII makes it hold the whole file as UTF-16.
    comments: { jsdoc: false },
    charset: "ascii",
    codeSplitting: { groups: [{ name: "main", test: (id) => MAIN.some((name) => id === join(source, name)) }] },
    chunkFileNames({ name, facadeModuleId }) {
      const isOurs = facadeModuleId?.startsWith(source);
      const path = isOurs ? relative(source, facadeModuleId).replace(/\.ts$/, "") : name;
      return `chunks/${path.replace(/[\\/]/g, "-")}.js`;
    },
  });
  await build.close();
  return output.flatMap(({ moduleIds = [] }) => moduleIds);
}
