import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { withImportExtension } from "../emit/import-extension.js";
import { scaffold } from "../emit/scaffold/scaffold.js";
import { createRenderer } from "../emit/templates.js";
import { generate } from "./generate.js";
import { inferImportExtension } from "./infer-import-extension.js";

const API = join(import.meta.dirname, "../../../../examples/shop/api");

function project(files) {
  const root = mkdtempSync(join(tmpdir(), "dubbo-ts-extension-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), typeof content === "string" ? content : JSON.stringify(content));
  }
  return root;
}

const files = (compilerOptions, manifest = {}) => ({ "tsconfig.json": { compilerOptions }, "package.json": manifest });
const ESM = { type: "module" };
const BUNDLER = { module: "esnext", moduleResolution: "Bundler" };

test.each([
  ["no configuration", "js", { "package.json": {} }],
  ["ES modules from tsc", "js", files({ module: "nodenext" }, ESM)],
  ["CommonJS", "none", files({ module: "CommonJS" })],
  ["nodenext in a CommonJS package", "none", files({ module: "nodenext" })],
  ["a bundler", "none", files({ ...BUNDLER, noEmit: true }, ESM)],
  ["a bundler's resolution, but tsc writes the files", "js", files(BUNDLER, ESM)],
  ["webpack", "none", files(BUNDLER, { devDependencies: { "ts-loader": "9" } })],
  ["Next.js", "none", files(BUNDLER, { dependencies: { next: "16" } })],
  ["Next.js before it has written a tsconfig", "none", { "package.json": { dependencies: { next: "16" } } }],
  ["imports of .ts files", "ts", files({ module: "nodenext", allowImportingTsExtensions: true }, ESM)],
  ["rewritten imports", "ts", files({ module: "nodenext", rewriteRelativeImportExtensions: true }, ESM)],
  ["type stripping alone", "ts", { "package.json": { scripts: { start: "node --watch src/main.ts" } } }],
  ["a start by type stripping", "ts", files({ module: "nodenext" }, { scripts: { start: "node main.ts" } })],
  ["a tool by type stripping", "js", files({ module: "nodenext" }, { ...ESM, scripts: { seed: "node seed.ts" } })],
  ["a loader", "js", { "package.json": { scripts: { start: "node --import=tsx src/main.ts" } } }],
  ...[
    ["ts", "node --env-file .env --watch src/main.ts"],
    ["ts", "npm run migrate && PORT=1 node src/main.ts"],
    ["none", "ts-node src/main.ts"],
    ["none", "nodemon --exec ts-node src/main.ts"],
    ["none", "babel-node src/main.ts"],
    ["none", "node -r ts-node/register src/main.ts"],
    ["none", "NODE_OPTIONS='--import tsx' node src/main.ts"],
    ["none", "node node_modules/.bin/tsx src/main.ts"],
  ].map(([extension, start]) => [start, extension, files({ module: "commonjs" }, { scripts: { start } })]),
  ["swc, file by file", "js", files({ ...BUNDLER, noEmit: true }, { ...ESM, devDependencies: { "@swc/cli": "0" } })],
  ["Deno", "ts", { "deno.json": {} }],
  [
    "a second build as ES modules",
    "js",
    { ...files({ module: "commonjs" }), "tsconfig.esm.json": { compilerOptions: { module: "es2022" } } },
  ],
  [
    "a second build of the same kind",
    "none",
    { ...files({ module: "commonjs" }), "tsconfig.build.json": { extends: "./tsconfig.json" } },
  ],
  [
    "comments, last commas and bases",
    "none",
    {
      "package.json": {},
      "tsconfig.json": '\ufeff{ // why\n "extends": ["./base", "shared",], /* , */ "include": ["src/**/*", "a//b"], }',
      "base.json": { compilerOptions: { module: "es2022" } },
      "node_modules/shared/tsconfig.json": { compilerOptions: { module: "commonjs" } },
    },
  ],
  ["a base that is missing", "js", { "tsconfig.json": { extends: "./gone", compilerOptions: { module: "commonjs" } } }],
  ["a file that extends itself", "js", { "tsconfig.json": { extends: "./tsconfig.json" } }],
  ["an option of the wrong type", "js", files({ module: 1 })],
])("%s: %s", (_, extension, content) => {
  expect(inferImportExtension(join(project(content), "src", "gen"))).toBe(extension);
});

test.each([
  ["js", ".js"],
  ["ts", ".ts"],
  ["none", ""],
])("with %s, whatever the project says, all generated and scaffolded imports end alike", async (choice, ending) => {
  const root = project(files({ module: "commonjs" }));
  const out = join(root, "gen");
  await generate({ inputs: [API], out, importExtension: choice });
  const texts = readdirSync(out, { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => readFileSync(join(out, name), "utf8"));
  for (const service of ["OrderService", "StockService"]) {
    const { text } = scaffold({ service, out, file: join(root, "x.ts"), render: createRenderer() });
    expect(text).toContain(`"./gen/index${ending}";`);
    texts.push(text);
  }
  const endings = [...texts.join("").matchAll(/from "\.\.?\/[\w/]+(\.\w+)?";/g)].map((match) => match[1] ?? "");
  expect(endings.length).toBeGreaterThan(10);
  expect(new Set(endings)).toEqual(new Set([ending]));
});

test("an input's text that looks like an import stays as it is", () => {
  const code = ' * import { a } from "./a.js";\nexport const A = "export { a } from \\"./a.js\\";";\n';
  expect(withImportExtension(code, "none")).toBe(code);
});
