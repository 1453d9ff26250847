import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { generate } from "../../packages/codegen/src/index.js";
import { workspace, ZOO } from "../../packages/codegen/src/testing/workspace.js";
import { compile, makeProject } from "./compile.js";

test.each(["typescript", "typescript-5"])(
  "with %s, generated code compiles, and wrong use of it does not",
  async (compiler) => {
    const space = workspace({
      "usage.ts": readFileSync(join(import.meta.dirname, "usage.ts.txt")),
      "Lone.java": `interface Lone { Heir m(Absent<Heir> a, Hider<Long> b) throws Gone; }
        class Heir extends Absent<Heir> { int own; }
        class Base<T> extends Absent<T> { String id; T kept; }
        class Hider<U> extends Base<U[]> { int id; }`,
      "Pages.java": `interface Pages { Page m(Page page); }
        enum Sort { UP, DOWN }
        class Page { long size = 10; boolean count; char mark; @NotNull Sort sort = Sort.UP; @NotNull Integer tenant; }`,
      "page.ts": `import type { Init } from "@dubbo-ts/runtime";
        import type { Page } from "./pages/index.js";
        export const least: Init<Page> = { tenant: 1, sort: "UP" };
        export const whole: Page = { size: "1", count: true, mark: "x", sort: "DOWN", tenant: 1 };
        export const read = (page: Page): number => page.tenant + { UP: 1, DOWN: 2 }[page.sort] + page.size.length;
        // @ts-expect-error it cannot be null, and has no initializer
        export const lacking: Init<Page> = { sort: "UP" };
        // @ts-expect-error it may be left out, but not be null
        export const nulled: Init<Page> = { tenant: 1, sort: "UP", size: null };`,
      "hider.ts": `import type { Hider } from "./lone/index.js";
        export const known = ({ id, kept }: Hider<string>): [number, (string | null)[] | null] => [id, kept];`,
    });
    makeProject(space.root);
    await generate({ inputs: [ZOO], out: space.path("zoo") });
    await generate({ inputs: [join(ZOO, "../awkward")], out: space.path("awkward") });
    await generate({ inputs: [space.path("Lone.java")], out: space.path("lone"), long: "string" });
    await generate({ inputs: [space.path("Pages.java")], out: space.path("pages"), long: "string" });
    expect(await compile(space.root, compiler)).toBe("");
  },
);

test("awkward names work at run time", async () => {
  const space = workspace();
  await generate({ inputs: [join(ZOO, "../awkward")], out: space.path("gen") });
  const { Odd, ODD, Odd_Limits, Plain, Failure } = await import(space.path("gen/index.ts"));
  const names = Odd.methods.map(({ name, localName }) => (name === localName ? name : `${name} as ${localName}`));
  expect(names.slice(5)).toEqual(["delete", "DELETE", "__proto__ as __proto___", "toString as toString_"]);
  expect(Odd.methods[7].parameters).toMatchObject([{ name: "__proto__" }]);
  expect(ODD.methods[0]).toMatchObject({ localName: "查询", parameters: [{ name: "名称€" }] });
  expect(Object.entries(Odd_Limits)).toEqual([
    ["__proto__", "*/ \u2028`"],
    ["NOTHING", Number.NaN],
  ]);
  const { fields } = Odd.methods[0].schema.resolve("odd.Plain");
  expect(fields.map(({ property }) => property)).toEqual(["message_", "stack_", "cause_", "toString_", "id_", "same"]);
  expect(new Plain("a", { id_: "b" })).toBeInstanceOf(Failure);
});
