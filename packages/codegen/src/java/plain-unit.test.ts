import fc from "fast-check";
import { expect, test } from "vitest";
import { modelOf, parsedUnit } from "../testing/java-model.js";
import { ReadCache } from "./node-reader.js";
import { plainUnit } from "./plain-unit.js";
import { SourceText } from "./source-text.js";
import { createParser } from "./syntax-tree.js";

const oneOf = (...texts: string[]) => fc.constantFrom(...texts);
const joined = (...parts: (string | fc.Arbitrary<string>)[]) =>
  fc.tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part))).map((all) => all.join(""));
const several = (part: fc.Arbitrary<string>, gap: string) =>
  fc.array(part, { maxLength: 3 }).map((all) => all.join(gap));

const type = oneOf("int", "T", "A", "long[]", "List<String>", "Map<String,List<a.b.C>>", "Map.Entry<T, T>");
const annotations = oneOf(
  "",
  "",
  "@Deprecated ",
  "@a.B @T\n",
  '@T("x, y)") ',
  '@Size(min = 1,max=20, a = true, b = "") ',
);
const comments = oneOf(
  "",
  "/** doc */",
  "/**\n * Two\n * lines; }\n **/\n",
  "/**/",
  "/** a */ /** b */",
  "/** c */ // d;\n",
);
const preamble = joined(comments, annotations);
const field = joined(preamble, oneOf("private ", "public ", "protected "), type, oneOf(" name;", " publicKey;"));
const others = oneOf(
  "/** id */ private static final long serialVersionUID = -9223372036854775808L;",
  "private static final long serialVersionUID = 1L;",
  "/** Gets. */ public int getX() {\n return x; }",
  "public void setX(int x) { this.x = x; }",
);
const parameters = several(joined(annotations, type, " arg"), ", ");
const throws = oneOf("", " throws T", " throws a.E, Exception");
const method = joined(
  preamble,
  oneOf("", "public "),
  fc.oneof(type, oneOf("void")),
  " m(",
  parameters,
  ")",
  throws,
  ";",
);
const file = joined(
  oneOf("", "package p;\n", "/** licence */\npackage p.q;\nimport java.util.*;\nimport a.b.T;\n\n"),
  preamble,
  oneOf("", "public "),
  fc.oneof(
    joined(
      "class A",
      oneOf("", " extends Object", " extends B<T>"),
      oneOf("", " implements T, a.I<A>"),
      " {",
      several(fc.oneof(field, others), "\n"),
    ),
    joined("interface A", oneOf("", " extends T, B<A>"), "{\n", several(method, "\n")),
    joined("enum A", oneOf("", " implements T"), " { ", several(joined(preamble, "X"), ", "), oneOf("", ";")),
  ),
  comments,
  "}",
  comments,
);

test("a file that the patterns take is one that the parser reads in the same way", async () => {
  const parser = await createParser();
  const taken = { whole: 0, changed: 0 };
  const compare = (text: string, kind: keyof typeof taken) => {
    const unit = plainUnit("A.java", text, new ReadCache());
    if (unit === undefined) return;
    taken[kind]++;
    expect(modelOf(unit)).toBe(modelOf(parsedUnit(parser, new SourceText("A.java", text, false))));
  };
  const slip = oneOf(
    "",
    " ",
    ",",
    ";",
    "}",
    "{",
    "(",
    ")",
    "@",
    "@T ",
    "/*",
    "//",
    '"',
    "static ",
    "default ",
    "=",
    "é",
    "\\u000a",
  );
  fc.assert(
    fc.property(file, fc.array(fc.tuple(fc.nat(), slip), { minLength: 4 }), (text, slips) => {
      compare(text, "whole");
      const tokens = text.split(/\b|(?=\W)/);
      for (const [at, put] of slips)
        compare(tokens.toSpliced(at % tokens.length, put === "" ? 1 : 0, put).join(""), "changed");
    }),
    { seed: 1, numRuns: 300 },
  );
  parser.delete();
  expect(taken.whole).toBeGreaterThan(250);
  expect(taken.changed).toBeGreaterThan(250);
});
