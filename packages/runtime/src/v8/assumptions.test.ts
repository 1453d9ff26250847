/** Each test fails once V8 stops doing what a file of this folder works around. That file can then go. */
import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { build } from "rolldown";
import { expect, test } from "vitest";

/** Runs a script that may use V8's intrinsics and the exports of `file`, as `subject`. */
async function inspect(file: string, script: string): Promise<string> {
  // A loader of TypeScript would run first in the child, and leave its own marks on what V8 has learned.
  const { output } = await build({
    input: fileURLToPath(new URL(file, import.meta.url)),
    platform: "node",
    write: false,
  });
  const url = `data:text/javascript,${encodeURIComponent(output[0].code)}`;
  const source = `import * as subject from "${url}"; ${script}`;
  const flags = ["--allow-natives-syntax", "--expose-gc", "--input-type=module"];
  return (await promisify(execFile)(process.execPath, [...flags, "--eval", source])).stdout;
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
