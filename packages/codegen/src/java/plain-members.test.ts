import fc from "fast-check";
import { expect, test } from "vitest";
import { modelOf, parsedUnit } from "../testing/java-model.js";
import { SourceText } from "./source-text.js";
import { createParser } from "./syntax-tree.js";

const HEADER = [
  "/* licence */",
  "// note",
  "import java.util.*;",
  "import a.b.T;",
  "import static a.K.*;",
  "import  x .Y;",
  "/** doc */",
];
const TYPES = [
  "int",
  "T",
  "long[]",
  "List<String>",
  "Map<String,List<a.b.C>>",
  "Map<Map<T, Y>, int[]>[]",
  "Map.Entry<T, T>",
  "List<?>",
];
const AROUND = [
  "",
  "/** doc */",
  "/**\n * Two\n * lines; }\n **/",
  "/**/",
  "/** one */ /** two */",
  "/** doc */ // so;\n",
  "@Deprecated // so;\n",
  "/* ; private int hidden; */",
  "// ; private int hidden;\n",
  'static final String S = "; private int hidden;";',
  "static final char C = '{';",
  "class Inner { private int inner; }",
  "enum E { A; private int code; }",
  "void m() { new Object() { private int local; }; }",
  "public A() { this.name = 1; }",
  "public int getX() {\n return x; }",
  "/** doc */ public void setX(int x) { this.x = x; }",
  "@Deprecated public int getY() { return y; }",
];

const member = fc
  .tuple(
    fc.constantFrom(...AROUND),
    fc.constantFrom("private", "public", "private static", ""),
    fc.constantFrom(...TYPES),
    fc.constantFrom("name;", "n\\u0061me;", "a, b;"),
  )
  .map((parts) => parts.join(" "));

test("the patterns read what the parser would", async () => {
  const parser = await createParser();
  let shortened = 0;
  const read = (text: string, shortens: boolean) => {
    const source = new SourceText("A.java", text, shortens);
    shortened += source.fields.size;
    return [modelOf(parsedUnit(parser, source)), source.locate(source.text.lastIndexOf("}"))];
  };
  fc.assert(
    fc.property(
      fc.array(fc.constantFrom(...HEADER)),
      fc.array(member),
      fc.constantFrom("\n", " "),
      (header, members, gap) => {
        const text = `package p;\n${header.join("\n")}\nclass A {${gap}${members.join(gap)}${gap}}`;
        expect(read(text, true)).toEqual(read(text, false));
      },
    ),
    { seed: 1, numRuns: 300 },
  );
  parser.delete();
  expect(shortened).toBeGreaterThan(100);
});
