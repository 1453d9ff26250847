/** Compiles every TypeScript example of the README and the docs, and runs those that need no outside server. */
import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { generate } from "@dubbo-ts/codegen";
import { createApp } from "@dubbo-ts/runtime";
import { afterAll, beforeAll, expect, test } from "vitest";
import { OrderService, UserService } from "../examples/shop/gen/index.js";
import { orderService, userService } from "../examples/shop/services.js";
import { APP_RULE, consumeRules, provideRules } from "../packages/runtime/src/app/options/rules.js";

const root = join(import.meta.dirname, "..");
const folder = join(root, ".cache", "docs");
const node = (...args) => promisify(execFile)(process.execPath, args, { cwd: folder, timeout: 100_000 });

const pages = ["README.md", ...readdirSync(join(root, "docs"), { recursive: true }).map((name) => `docs/${name}`)]
  .filter((page) => page.endsWith(".md"))
  .map((page) => ({ page, text: readFileSync(join(root, page), "utf8") }));

const examples = pages.flatMap(({ page, text }) =>
  [...text.matchAll(/^```ts( no-run)?\n(.*?)^```$(?:\n\n```output\n(.*?)^```$)?/gms)].map((match) => {
    const line = text.slice(0, match.index).split("\n").length;
    const [, noRun, code, output] = match;
    return { where: `${page}:${line}`, file: `${page.replace(/\W/g, "-")}-${line}`, runs: !noRun, code, output };
  }),
);

/** Stands in for the provider that the examples call at Dubbo's default address. */
const shop = createApp({ name: "shop", server: { host: "127.0.0.1", port: 0 } });
let compilerOutput: string;

/** The example of callbacks imports what the generator makes of the interfaces above it. */
async function generateTicker() {
  const { text } = pages.find(({ page }) => page === "docs/reference/dubbo-protocol.md");
  const source = join(folder, "Ticker.java");
  writeFileSync(source, /^```java\n(.*?)^```$/ms.exec(text)[1]);
  await generate({ inputs: [source], include: ["Ticker"], out: join(folder, "ticker") });
}

beforeAll(async () => {
  shop.provide(UserService, userService);
  shop.provide(OrderService, orderService(shop.consume(UserService)));
  await shop.start();
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  cpSync(join(root, "examples/shop/gen"), join(folder, "gen"), { recursive: true });
  await generateTicker();
  for (const { file, code } of examples) {
    writeFileSync(join(folder, `${file}.ts`), code.replaceAll("127.0.0.1:20880", `127.0.0.1:${shop.address.port}`));
  }
  // The packages' declarations are checked too, since they must hold together without their internal members.
  const compilerOptions = { experimentalDecorators: true, erasableSyntaxOnly: false, skipLibCheck: false };
  writeFileSync(
    join(folder, "tsconfig.json"),
    JSON.stringify({ extends: "../../tsconfig.base.json", compilerOptions }),
  );
  compilerOutput = (await node(join(root, "node_modules/typescript/bin/tsc")).catch((error) => error)).stdout;
});
afterAll(() => shop.stop());

test("the examples compile", () => {
  expect(examples.length).toBeGreaterThan(0);
  expect(compilerOutput).toBe("");
});

test.each(examples.filter(({ runs }) => runs))(
  "$where runs, and prints what it says",
  async ({ file, code, output }) => {
    const { stdout } = await node(`${file}.js`);
    for (const [, printed] of code.matchAll(/\/\/ prints (.*)/g)) expect(stdout).toContain(printed);
    if (output !== undefined) expect(stdout).toBe(output);
  },
);

test.each(pages)("the links of $page lead somewhere", ({ page, text }) => {
  const targets = [...text.matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g)];
  const broken = targets.filter(([, path, anchor]) => {
    const file = join(root, path === "" ? page : join(dirname(page), path));
    return !existsSync(file) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

function anchorsOf(file) {
  return [...readFileSync(file, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

test("every text that troubleshooting quotes is in a message of the source", () => {
  const source = ["runtime", "codegen"]
    .map((name) => join(root, "packages", name, "src"))
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
    .filter((file) => /(?<!\.test)\.ts$/.test(file))
    .map((file) => readFileSync(file, "utf8").replace(/^\s*(?:\/\/|\/?\*).*/gm, ""));
  const { text } = pages.find(({ page }) => page === "docs/troubleshooting.md");
  const rows = [...text.matchAll(/^\| The \w+ says .*\n.*\n((?:\|.*\n)+)/gm)].flatMap(([, body]) =>
    body.trim().split("\n"),
  );
  const quotes = rows.map((row) => /^\| `(.*?)` \|/.exec(row)[1]);
  const isInSource = (quote) => source.some((code) => quote.split("…").every((part) => code.includes(part)));
  expect(quotes.length).toBeGreaterThan(30);
  expect(quotes.filter((quote) => !isInSource(quote))).toEqual([]);
});

test("the configuration page names every option", () => {
  const { text } = pages.find(({ page }) => page === "docs/reference/configuration.md");
  const server = Object.keys(APP_RULE.fields.server.fields).map((name) => `server.${name}`);
  const names = [APP_RULE.fields, consumeRules(UserService), provideRules(UserService)].flatMap(Object.keys);
  expect([...server, ...names].filter((name) => !text.includes(`\`${name}\``))).toEqual([]);
});
