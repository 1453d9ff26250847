/** Each test fails once V8 stops doing what a file of this folder works around. That file can then go. */
import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { build } from "rolldown";
import { expect, test } from "vitest";
import { hashOf, hashOfSize } from "./key-collisions.js";

const NODE = Number.parseInt(process.versions.node, 10);
const FLAGS = ["--allow-natives-syntax", "--expose-gc", "--input-type=module"];

const evaluate = (source: string) => promisify(execFile)(process.execPath, [...FLAGS, "--eval", source]);

/** Runs a script that may use V8's intrinsics and the exports of `file`, as `subject`. */
async function inspect(file: string, script: string): Promise<string> {
  // A loader of TypeScript would run first in the child, and leave its own marks on what V8 has learned.
  const { output } = await build({
    input: fileURLToPath(new URL(file, import.meta.url)),
    platform: "node",
    write: false,
  });
  const url = `data:text/javascript,${encodeURIComponent(output[0].code)}`;
  return (await evaluate(`import * as subject from "${url}"; ${script}`)).stdout;
}

test("a small index makes V8 allocate every element below it, unless the object is kept sparse", async () => {
  const script = `
    const [plain, sparse] = [{}, {}];
    plain["1023"] = 1;
    subject.setProperty(sparse, "1023", 1);
    console.log(%HasDictionaryElements(plain), %HasDictionaryElements(sparse), Object.keys(sparse).join());`;
  expect(await inspect("set-property.ts", script)).toBe("false true 1023\n");
});

test("the kinds of string make a lookup of charCodeAt megamorphic, and codeUnit has no such lookup", async () => {
  const feedbackOf = (read: string) =>
    inspect(
      "code-unit.ts",
      `const read = ${read};
      %PrepareFunctionForOptimization(read);
      for (const seed of ["a", "é€"]) {
        const long = seed.repeat(40);
        for (const text of [seed, JSON.parse(JSON.stringify(long)), long + long, long.slice(1)]) read(text, 0);
      }
      %DebugPrint(read);`,
    );
  expect(await feedbackOf("(text, index) => text.charCodeAt(index)")).toContain("LoadProperty MEGAMORPHIC");
  const feedback = await feedbackOf("subject.codeUnit");
  expect(feedback).toContain("LoadProperty MONOMORPHIC");
  expect(feedback).not.toContain("MEGAMORPHIC");
});

test("roomAfter foretells the elements that V8 allocates for an index", async () => {
  const script = `
    const object = {};
    object[1000] = 1;
    console.log("foretold", subject.roomAfter(0, 1000));
    %DebugPrint(object);`;
  const printed = await inspect("element-room.ts", script);
  const [foretold, allocated] = [/foretold (\d+)/, /elements: .*FixedArray\[(\d+)\]/].map(
    (each) => each.exec(printed)[1],
  );
  expect(allocated).toBe(foretold);
});

test("parsedRoom foretells the elements that JSON.parse allocates", async () => {
  const cases = [[0], [34], [35], [1, 2, 3, 70], [1, 2, 3, 71], [1, 2, 3, 4, 5, 142], [1, 2, 3, 4, 5, 143]];
  const script = `
    for (const keys of ${JSON.stringify(cases)}) {
      const object = JSON.parse("{" + keys.map((key) => '"' + key + '":0') + "}");
      console.log(%HasDictionaryElements(object), subject.parsedRoom(keys.length, keys.at(-1)) < keys.at(-1));
    }`;
  const isTable = [false, false, true, false, true, false, true];
  expect(await inspect("element-room.ts", script)).toBe(isTable.map((each) => `${each} ${each}\n`).join(""));
});

test("an object without a prototype is a hash table, and a bare record is not", async () => {
  const script = `
    const record = subject.bareRecord();
    record.te = "trailers";
    console.log(%HasFastProperties(Object.create(null)), %HasFastProperties(record), "toString" in record);`;
  expect(await inspect("records.ts", script)).toBe("false true false\n");
});

test("before Node.js 22, each spread copy that is extended gets a hidden class of its own", async () => {
  const script = `
    const source = { path: "a" };
    for (const copy of [(record) => ({ ...record }), subject.copyToExtend]) {
      const extended = Array.from({ length: 1000 }, () => Object.assign(copy(source), { timeout: "1" }));
      console.log(%HaveSameMap(extended.at(-1), extended.at(-2)));
    }`;
  expect(await inspect("records.ts", script)).toBe(`${NODE >= 22}\ntrue\n`);
});

test("a sum of short strings keeps a node for each, and a LongText does not", async () => {
  const script = `
    const heap = () => (gc(), process.memoryUsage().heapUsed);
    const kept = (globalThis.kept = { sum: "", long: new subject.LongText() });
    const bytesFor = (add) => {
      const before = heap();
      for (let count = 0; count < 500_000; count++) add("ab");
      return (heap() - before) / 500_000;
    };
    console.log(JSON.stringify([bytesFor((piece) => (kept.sum += piece)), bytesFor((piece) => kept.long.add(piece))]));`;
  const [sum, long] = JSON.parse(await inspect("long-text.ts", script));
  expect(sum).toBeGreaterThan(20);
  expect(long).toBeLessThan(10);
});

test("V8 changes the form of a list and of a substring at the sizes that we count on", async () => {
  const script = `
    const { ITEMS_COST, MAX_SIZED_LIST, SLICED_LENGTH } = subject;
    const list = [];
    list.push(1);
    %DebugPrint(list);
    console.log("foretold", 1 + ITEMS_COST, "table", %HasDictionaryElements(new Array(MAX_SIZED_LIST + 1)));
    const text = Buffer.alloc(100, "a").toString();
    for (const length of [SLICED_LENGTH - 1, SLICED_LENGTH]) %DebugPrint(text.slice(1, 1 + length));`;
  const printed = await inspect("sizes.ts", script);
  expect(printed).toContain(`foretold ${/elements: .*FixedArray\[(\d+)\]/.exec(printed)[1]} table true`);
  expect(printed.match(/type: \w*STRING_TYPE/g).map((type) => type.includes("SLICED"))).toEqual([false, true]);
});

/** For each bucket of a Map with these keys, the index of the last key that went into it, or -1. */
async function bucketsOf(keys: (number | bigint)[]): Promise<number[]> {
  // Only V8's printout tells where the table is, so its address goes back to the child. Two collections settle it.
  const printing = evaluate(`
    import { readFileSync } from "node:fs";
    const map = new Map([${keys.map((key) => `[${key}${typeof key === "bigint" ? "n" : ""}]`)}]);
    globalThis.kept = map;
    gc(), gc();
    %DebugPrint(map);
    %DebugPrintPtr(Number(readFileSync(0, "utf8")));`);
  const { stdin, stdout } = printing.child;
  let printed = "";
  stdout.on("data", (text) => {
    printed += text;
    const address = /table: (0x\w+) /.exec(printed)?.[1];
    if (address !== undefined && !stdin.writableEnded) stdin.end(address);
  });
  const [, buckets] = /buckets: \{([^}]*)\}/.exec((await printing).stdout);
  return [...buckets.matchAll(/: (-?\d+)/g)].map(([, index]) => Number(index));
}

test("hashOf foretells the bucket of each numeric key, and a Map has one for every two keys", async () => {
  const keys = Array.from({ length: 32 }, (_, index) => [
    index * 65_537,
    -index - 1,
    index + 0.5,
    2 ** 40 + index,
    BigInt(index),
    -(2n ** 63n) - BigInt(index),
    3n ** BigInt(39 + index * 5),
    -(7n ** BigInt(30 + index)),
  ]).flat();
  const foretold = new Array(keys.length / 2).fill(-1);
  for (const [index, key] of keys.entries()) {
    const hash = typeof key === "bigint" && NODE >= 24 ? hashOf(key) ^ hashOfSize(key) : hashOf(key);
    foretold[hash % foretold.length] = index;
  }
  expect(await bucketsOf(keys)).toEqual(foretold);
});

test("before Node.js 24, V8 aborts when the call stack ends while it compiles a regular expression", async () => {
  const script = `
    let tries = 0;
    function compileNearTheEnd() {
      try {
        compileNearTheEnd();
      } catch {}
      if (tries++ < 2000) new RegExp("(?:a|b(?:c|d(?:e|f)))" + tries).test("a");
    }
    compileNearTheEnd();
    console.log("survived");`;
  const { stdout, stderr } = await evaluate(script).catch((failure) => failure);
  expect(stdout + stderr).toContain(NODE < 24 ? "RegExpCompiler Allocation failed" : "survived");
});

test("the YAML library runs out of stack on a deep text, which checkYamlDepth refuses", async () => {
  const start = `
    import yaml from ${JSON.stringify(import.meta.resolve("yaml"))};
    const text = "[".repeat(5000) + "]".repeat(5000);`;
  const outcome = (step: string) =>
    inspect("yaml-depth.ts", `${start} try { ${step} } catch (error) { console.log(error.message); }`).catch(
      ({ stderr }) => stderr,
    );
  expect(await outcome("yaml.parse(text)")).toMatch(/Maximum call stack|Stack overflow|RegExpCompiler/);
  expect(await outcome("subject.checkYamlDepth(yaml, text)")).toBe("it nests more than 256 deep\n");
});
