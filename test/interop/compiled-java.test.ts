import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { delimiter, join } from "node:path";
import fc from "fast-check";
import { zipSync } from "fflate";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { walk } from "../../packages/codegen/src/cli/walk.js";
import { generate } from "../../packages/codegen/src/index.js";
import { openArchive } from "../../packages/codegen/src/java/classfile/archive.js";
import { readClassFile } from "../../packages/codegen/src/java/classfile/class-file.js";
import { readClassFiles } from "../../packages/codegen/src/java/classfile/class-files.js";
import { CodegenError } from "../../packages/codegen/src/model/codegen-error.js";
import { testApp } from "../app/fixture.js";
import { compileSuite, run } from "../harness/index.js";

const SOURCES = join(import.meta.dirname, "../java/suites/compiled/api");
const CACHE = join(import.meta.dirname, "../../.cache");
let scratch: string;
let classes: string;
let jar: string;
let fromSource: Awaited<ReturnType<typeof generateFrom>>;

const entriesOf = (folder: string, prefix = "") =>
  Object.fromEntries(walk(folder).map((file) => [prefix + file.name, file.read()]));

function save(name: string, bytes: Uint8Array): string {
  writeFileSync(join(scratch, name), bytes);
  return join(scratch, name);
}

async function generateFrom(inputs: string[], classpath: string[] = []) {
  const out = mkdtempSync(join(scratch, "gen"));
  const { files, warnings } = await generate({ inputs, classpath, out });
  expect(warnings).toEqual([]);
  return { out, code: Object.fromEntries(files.map((name) => [name, readFileSync(join(out, name), "utf8")])) };
}

beforeAll(async () => {
  mkdirSync(CACHE, { recursive: true });
  scratch = mkdtempSync(join(CACHE, "compiled "));
  ({ classes } = await compileSuite("compiled"));
  jar = join(scratch, "api.jar");
  await run("jar", ["--create", "--file", jar, "-C", classes, "."]);
  fromSource = await generateFrom([SOURCES]);
});

afterAll(() => rmSync(scratch, { recursive: true }));

test("the source's output has what the comparisons rest on", () => {
  expect(Object.keys(fromSource.code)).toContain("services/Library.ts");
  expect(fromSource.code["types.ts"]).toMatch(/Book_Atlas/);
  expect(fromSource.code["types.ts"]).toMatch(/title: string;/);
  expect(fromSource.code["services/Library.ts"]).toMatch(/标签/);
});

test.each([
  ["a jar", () => [jar]],
  ["a class folder", () => [classes]],
  ["a folder inside the packages", () => [join(classes, "compiled")]],
  ["single class files", () => walk(classes).map(({ path }) => path)],
  ["a sources jar", () => [save("api-sources.jar", zipSync(entriesOf(SOURCES)))]],
])("%s gives the same code as the source", async (_, inputs) => {
  expect((await generateFrom(inputs())).code).toEqual(fromSource.code);
});

test("a Spring Boot jar takes types from the jars inside it", async () => {
  const own = Object.entries(entriesOf(classes, "BOOT-INF/classes/")).filter(
    ([name]) => !/Loan|Overdue|Page/.test(name),
  );
  const boot = zipSync({ ...Object.fromEntries(own), "BOOT-INF/lib/base.jar": [readFileSync(jar), { level: 0 }] });
  expect((await generateFrom([save("app.jar", boot)])).code).toEqual(fromSource.code);
});

test("a Spring Boot jar's services are those that it provides, even if their API is a jar inside it", async () => {
  const boot = zipSync({
    ...entriesOf(join(classes, "provider"), "BOOT-INF/classes/provider/"),
    "BOOT-INF/lib/api.jar": [readFileSync(jar), { level: 0 }],
  });
  const { code } = await generateFrom([save("provider.jar", boot)]);
  expect(Object.keys(code).filter((name) => name.startsWith("services/"))).toEqual(["services/Library.ts"]);
  expect(code["services/Library.ts"]).toBe(fromSource.code["services/Library.ts"]);
});

test("Dubbo's own jar gives a Java service, and a protobuf one without its compiled stubs", async () => {
  const { classPath } = await compileSuite("compiled");
  const inputs = classPath.split(delimiter).filter((path) => /dubbo-3[\d.]+\.jar$/.test(path));
  const include = ["io.grpc.health.v1.*", "grpc.health.v1.*", "org.apache.dubbo.rpc.service.GenericService"];
  const { services } = await generate({ inputs, include, out: join(scratch, "unused"), check: true });
  expect(services).toEqual(["org.apache.dubbo.rpc.service.GenericService", "grpc.health.v1.Health"]);
});

test("source and jar put the same bytes on the wire", async () => {
  const book = {
    id: 2n ** 60n,
    title: "三体",
    genre: "POEM",
    isbn: "1-x",
    authors: ["a"],
    notes: { k: ["v"] },
    price: "1.50",
  };
  const loan = {
    book: { ...book, $class: "compiled.Book$Atlas", maps: 3 },
    due: "2030-01-31",
    renewals: 2,
    receipt: Uint8Array.of(1),
  };

  async function record(out: string) {
    const { Library } = await import(join(out, "index.ts"));
    const provider = testApp({ server: { host: "127.0.0.1", port: 0 } });
    const echoes = Object.fromEntries(Library.methods.map(({ localName }) => [localName, (first) => first]));
    provider.provide(Library, {
      ...echoes,
      load: () => book,
      searchStringInt: () => ({ items: [book], next: null, size: 20 }),
    });
    await provider.start();

    const traffic = { requests: [], responses: [] };
    const relay = createServer((socket) => {
      const upstream = connect(provider.address.port, "127.0.0.1");
      socket.on("data", (chunk) => traffic.requests.push(...chunk)).on("error", () => upstream.destroy());
      upstream.on("data", (chunk) => traffic.responses.push(...chunk)).on("error", () => socket.destroy());
      socket.pipe(upstream).pipe(socket);
    }).listen(0, "127.0.0.1");
    onTestFinished(() => void relay.close());
    await once(relay, "listening");

    const library = testApp().consume(Library, { url: `dubbo://127.0.0.1:${relay.address().port}` });
    expect(await library.load(7n)).toMatchObject(book);
    expect(await library.save(book)).toMatchObject(book);
    expect(await library.lend(loan)).toMatchObject(loan);
    expect(await library.searchStringInt("三", 1)).toMatchObject({ items: [book] });
    return { requests: Buffer.from(traffic.requests), responses: Buffer.from(traffic.responses) };
  }

  const expected = await record(fromSource.out);
  expect(expected.requests.includes("compiled.Book$Atlas")).toBe(true);
  expect(await record((await generateFrom([jar])).out)).toEqual(expected);
});

test("without -parameters, names come from the local variables, or are numbered", async () => {
  const source =
    "interface P { void a(int x); default void b(long id, double weight, String text) { int local = 0; } }";
  await run("javac", ["-g", "-d", join(scratch, "plain"), save("P.java", Buffer.from(source))]);
  const methods = readClassFiles(walk(join(scratch, "plain"))).get("P")?.().methods;
  expect(methods?.map(({ parameters }) => parameters.map(({ name }) => name))).toEqual([
    ["arg0"],
    ["id", "weight", "text"],
  ]);
});

test("a class is read only when it is asked for, and a damaged one spoils no other", () => {
  const read: string[] = [];
  const files = walk(classes).map((file) => ({
    ...file,
    read: () => {
      read.push(file.name);
      return file.name.endsWith("Loan.class") ? file.read().subarray(0, 200) : file.read();
    },
  }));
  const library = readClassFiles(files);
  expect(read).toEqual(["compiled/Book$Atlas.class", "provider/LibraryProvider.class"]);
  expect([...library.keys()].filter((name) => /\$\d|-/.test(name))).toEqual([]);
  expect(library.get("compiled.Loan")).toThrow("Loan.class: this class file cannot be read: it ends too early");
  expect(library.get("compiled.Page$Cursor")?.()).toMatchObject({ outer: "compiled.Page", fields: [{ name: "key" }] });
});

test("a jar with more than 65,535 entries, as the JDK writes it, is read", async () => {
  const program = `class Big { public static void main(String[] args) throws Exception {
    try (var zip = new java.util.zip.ZipOutputStream(new java.io.BufferedOutputStream(new java.io.FileOutputStream(args[0])))) {
      for (int i = 0; i < 66000; i++) { zip.putNextEntry(new java.util.zip.ZipEntry(i + ".proto")); zip.write(i); }
    } } }`;
  const path = join(scratch, "big.jar");
  await run("java", [save("Big.java", Buffer.from(program)), path]);
  const { files } = openArchive({ path, name: "big.jar", read: () => readFileSync(path) });
  expect(files).toHaveLength(66_000);
  expect([...(files.at(-1)?.read() ?? [])]).toEqual([65_999 % 256]);
});

const byteChanges = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(255)), { minLength: 1, maxLength: 3 });

function mutated(original: Uint8Array, changes: [number, number][]): Buffer {
  const bytes = Buffer.from(original);
  for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
  return bytes;
}

test("a class file with changed bytes is read, or refused by name", () => {
  const originals = walk(classes).map((file) => file.read());
  const outcomes = { read: 0, refused: 0 };
  fc.assert(
    fc.property(fc.constantFrom(...originals), byteChanges, (original, changes) => {
      try {
        readClassFile({ path: "A.class", name: "A.class", read: () => mutated(original, changes) });
        outcomes.read++;
      } catch (error) {
        if (!(error instanceof CodegenError && error.message.startsWith("A.class: "))) throw error;
        outcomes.refused++;
      }
    }),
    { seed: 7, numRuns: 10_000 },
  );
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(1000);
});

test("whatever such a file says, a whole run ends with code or with a CodegenError", async () => {
  const entries = entriesOf(classes);
  let generated = 0;
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...Object.keys(entries)), byteChanges, async (name, changes) => {
      const input = save("mutated.jar", zipSync({ ...entries, [name]: mutated(entries[name], changes) }, { level: 0 }));
      const result = await generate({ inputs: [input], out: join(scratch, "unused"), check: true }).catch(
        (error) => error,
      );
      if (result instanceof Error) expect(result).toBeInstanceOf(CodegenError);
      else generated++;
    }),
    { seed: 8, numRuns: 100 },
  );
  expect(generated).toBeGreaterThan(10);
});
