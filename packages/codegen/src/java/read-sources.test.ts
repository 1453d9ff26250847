import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { erasureOf } from "../model/java-type.js";
import { readSources } from "./read-sources.js";

async function read(...sources: string[]) {
  const files = sources.map((text, index) => ({ path: `F${index}.java`, name: `F${index}.java`, text }));
  const results = await readSources(files, new Map(), { text: (file) => file.text });
  const classes = new Map(results.flatMap((result) => [...result.classes]));
  return { get: (name: string) => classes.get(name)(), error: results[0].broken?.error };
}

describe("names", () => {
  const others = [
    "package b; public class Item { public static class Part {} }",
    "package b; public class Base { public static class Inherited {} }",
    "package b; public class Shared {}",
    "package a; class Shared {}",
    "package a; class String {}",
  ];

  test.each([
    ["a single import", "import b.Item;", "Item", "b.Item"],
    ["an import on demand", "import b.*;", "Item", "b.Item"],
    ["a member of an imported class", "import b.Item;", "Item.Part", "b.Item$Part"],
    ["an imported member", "import b.Item.Part;", "Part", "b.Item$Part"],
    ["members on demand", "import b.Item.*;", "Part", "b.Item$Part"],
    ["a static import", "import static b.Item.Part;", "Part", "b.Item$Part"],
    ["a static import on demand", "import static b.Item.*;", "Part", "b.Item$Part"],
    ["a full name", "", "b.Item.Part", "b.Item$Part"],
    ["an inherited member", "", "Inherited", "b.Base$Inherited"],
    ["an inherited member, through the heir", "", "A.Inherited", "b.Base$Inherited"],
    ["a member before an import", "import b.Item.Own;", "Own", "a.A$Own"],
    ["a single import before the package", "import b.Shared;", "Shared", "b.Shared"],
    ["the package before an import on demand", "import b.*;", "Shared", "a.Shared"],
    ["the package before java.lang", "", "String", "a.String"],
    ["java.lang", "", "Long", "java.lang.Long"],
    ["the JDK on demand", "import java.util.*; import java.time.*;", "Instant", "java.time.Instant"],
    ["java.sql.Date by a single import", "import java.util.*; import java.sql.Date;", "Date", "java.sql.Date"],
    ["a nested class that was not supplied", "import c.Outer.Inner;", "Inner", "c.Outer$Inner"],
    ["a sibling that was not supplied", "import java.util.*; import lombok.*;", "Absent", "a.Absent"],
    ["brackets on both sides", "", "int[] x[], y", "int[][]"],
  ])("resolves %s", async (_, imports, type, expected) => {
    const field = type.includes(" ") ? type : `${type} x`;
    const { get } = await read(`package a; ${imports} class A extends b.Base { ${field}; class Own {} }`, ...others);
    expect(erasureOf(get("a.A").fields[0].type)).toBe(expected);
  });

  test("marks a package that it had to guess", async () => {
    const { get } = await read("package a; import c.dto.*; class A { Absent x; }");
    expect(get("a.A").fields[0].type).toMatchObject({ name: "c.dto.Absent", guessed: true });
  });

  test("lets a type variable hide a class", async () => {
    const { get } = await read("package a; interface A<Long> { <String> Long m(String x, Integer y); }");
    const [{ returns, parameters }] = get("a.A").methods;
    expect([returns, ...parameters.map(({ type }) => type)].map(({ kind }) => kind)).toEqual([
      "variable",
      "variable",
      "class",
    ]);
  });

  test("translates Unicode escapes anywhere, and takes every identifier that Java does", async () => {
    const { get } = await read(
      String.raw`cl\u0061ss 订单 { // \u000a int 价€; /* \\u000a */ char c = '\u0000'; int 𝒳; }`,
    );
    expect(get("订单").fields.map(({ name }) => name)).toEqual(["价€", "c", "𝒳"]);
  });
});

describe("constants", () => {
  const other = `package b; public interface B { int TEN = 10; String NAME = "b" + TEN; }`;

  test.each([
    ["int", "0x7fff_ffff + 1", -2147483648],
    ["int", "017 + 0b11", 18],
    ["int", "-7 / 2 + -7 % 2", -4],
    ["int", "-1 >>> 28", 15],
    ["int", "1 << 33", 2],
    ["int", "~5 ^ 1 | 8 & 12", -5],
    ["int", "(int) 1e20", 2147483647],
    ["int", "'a' + 1", 98],
    ["int", "TEN * b.B.TEN", 100],
    ["int", "Integer.MAX_VALUE", 2147483647],
    ["byte", "(byte) 200", -56],
    ["long", "24 * 60 * 60 * 1000 * 365", 1471228928n],
    ["long", "-9223372036854775808L", -(2n ** 63n)],
    ["float", "0.1f", 0.1],
    ["double", "0.1f", 0.10000000149011612],
    ["double", "1 / 2 + 1 / 2d + 0x1.8p1", 3.5],
    ["double", "-0.0", -0],
    ["double", "1.0 / 0", Number.POSITIVE_INFINITY],
    ["char", "'a' + 1", "b"],
    ["boolean", "!(TEN > 3 && TEN != 10L) || false", true],
    ["String", `NAME + 'c' + 1L + 1f + 1e10 + true`, "b10c11.01.0E10true"],
    ["String", String.raw`"\t\"\\\101\s"`, '\t"\\A '],
    ["String", `"""\n    a \\\n      b\n    """`, "a   b\n"],
    ["String", `TEN < 5 ? "few" : "many"`, "many"],
    ["int", "1 / 0", undefined],
    ["int", "X + 1", undefined],
    ["String", `"a".trim()`, undefined],
    ["Integer", "1", undefined],
  ])("%s X = %s", async (type, expression, expected) => {
    const { get } = await read(`import static b.B.*; interface A { ${type} X = ${expression}; }`, other);
    expect(get("A").fields[0].constant).toBe(expected);
  });

  test("does not let a string double without bound", async () => {
    const fields = Array.from({ length: 64 }, (_, n) => `String S${n + 1} = S${n} + S${n};`);
    const { get } = await read(`interface A { String S0 = "x"; ${fields.join("")} }`);
    expect(get("A").fields.filter(({ constant }) => constant !== undefined)).toHaveLength(16);
  });

  test("resolves the values of annotations, and names those that it cannot", async () => {
    const { get } = await read(
      `import org.springframework.http.MediaType;
       @X(n = A.N + 1, e = E.ON, c = {A.class, String.class}, a = @Y("y"), f = MediaType.ALL_VALUE, u = c.Limits.MAX)
       class A { static final int N = 1; } enum E { ON }`,
    );
    const [{ values, unresolved }] = get("A").annotations;
    const inner = { name: "Y", values: new Map([["value", "y"]]) };
    expect(Object.fromEntries(values)).toEqual({
      n: 2,
      e: "ON",
      c: ["A", "java.lang.String"],
      a: inner,
      f: "ALL_VALUE",
    });
    expect(unresolved).toEqual(new Map([["u", "c.Limits.MAX"]]));
  });
});

describe("syntax", () => {
  test("takes Java 21", async () => {
    const { get } = await read(`sealed interface A permits A.R {
      /** Kept. */ // and this is not
      <T> @Deprecated T m(/* a */ final String @Deprecated ... /* b */ record);
      record R(int x, String... rest) implements A {
        R { assert x > 0; }
        static int f(Object o) {
          return switch (o) { case A.R(int x, var r) when x > 0 -> 1; case final String s -> 2; case null, default -> 0; };
        }
      };
    };`);
    const [method] = get("A").methods;
    expect(method).toMatchObject({ doc: "Kept.", annotations: [{ name: "java.lang.Deprecated" }] });
    expect(method.parameters.map(({ name, type }) => `${erasureOf(type)} ${name}`)).toEqual([
      "java.lang.String[] record",
    ]);
    expect(get("A$R").fields.map(({ name }) => name)).toEqual(["x", "rest"]);
  });

  test("drops plain accessors with their comments, and keeps annotated ones", async () => {
    const { get } = await read(`class A {
      int a;
      /** Of the getter. */
      public int getA() { return a; }
      int b;
      @Deprecated
      public int getB() { return b; }
      public void setB(int b) { this.b = b; }
      class Inner {}
    }`);
    expect(get("A").fields.map(({ doc, annotations }) => [doc, ...annotations])).toEqual([[undefined], [undefined]]);
    expect(get("A").methods.map(({ name }) => name)).toEqual(["getB"]);
    expect(get("A$Inner")).toMatchObject({ annotations: [], location: { line: 9 } });
  });

  test.each([
    ["interface A {\n  void a()\n  void b();\n}", 2, 11, 'expected ";"'],
    ["interface A {\n  void a(int x;\n}", 2, 15, 'expected ")"'],
    ["interface A {\n  void a(int x,);\n}", 2, 15, 'unexpected ","'],
    ["interface A {\n  void a();\n  List<String b();\n}", 3],
    ["interface A {\n  void a();\n  # b();\n}", 3, 3, 'unexpected "#"'],
    ["interface A {\n  void a();\n", 2, 12, 'expected "}"'],
    ["interface A {\n  void a();\n}\n}", 4, 1, 'unexpected "}"'],
    ["package a;\nclass A {\n  void a() {\n    int x = ;\n  }\n}", 4],
    ["class A {\n  int \\u0061 = 1 2;\n}", 2, 18],
    ["class A {\n  int\u3000x;\n}", 2, 6, "unexpected character U+3000"],
    ["class A {\n  int \\u0061;\n  public int getA() {\n    return a;\n  }\n  int b = 1 2;\n}", 6, 13],
    ["class A {}\nint x;", 2, 1, 'unexpected "int"'],
    ["package a;\n\npublic interfce A {\n  void a();\n}", 3],
    ["package a;\nclass A {\n  int a;\n  /* open\n  int b;\n}", 4],
    ['package a;\nclass A {\n  int a;\n  String s = "open;\n  int b;\n}', 4],
    ["package a;\ninterface A {\n  void a();\n  String b(String name {\n}", 4],
    ["package a;\ninterface A {\n  void a();\n<<<<<<< HEAD\n  void b();\n=======\n>>>>>>> x\n}", 4],
  ])("locates the error in %j", async (source, line, column?, reason = "") => {
    const { error } = await read(source);
    expect(error.location).toMatchObject({ line, lineText: source.split("\n")[line - 1], ...(column && { column }) });
    expect(error.message).toContain(`syntax error: ${reason}`);
  });

  test("refuses nesting that is deeper than the stack", async () => {
    const { error } = await read(`interface A { int X = ${"(".repeat(20_000)}1${")".repeat(20_000)}; }`);
    expect(error.message).toBe("F0.java: it is nested too deeply");
  });

  test("reads a damaged file, or locates the damage", async () => {
    const source = `package a; import java.util.*; /** d */ @X(a = 1, b = {"s", 'c'}) public class A<T extends B & C>
      extends D<int[]> { static final long N = 0x1FL << 2; Map<String, ? extends T> m; enum E { X(1) {}, Y } }`;
    const damage = fc.tuple(fc.nat(source.length), fc.nat(6), fc.constantFrom(..."{}<>()@\"';.,*/\\_09x ", ""));
    await fc.assert(
      fc.asyncProperty(damage, async ([at, length, text]) => {
        const damaged = source.slice(0, at) + text + source.slice(at + length);
        const [{ classes, broken }] = await readSources([{ path: "A.java", name: "A.java" }], new Map(), {
          text: () => damaged,
        });
        if (broken) expect(broken.error.message).toMatch(/^A\.java:\d+:\d+: syntax error/);
        else for (const [name, declaration] of classes) expect(declaration().name).toBe(name);
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});
