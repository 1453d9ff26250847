import { join } from "node:path";
import fc from "fast-check";
import { ts } from "ts-morph";
import { describe, expect, test } from "vitest";
import { generate } from "../../index.js";
import { generated, readTree, workspace, ZOO } from "../../testing/workspace.js";
import { printLiteral } from "../literal.js";
import { docLines } from "./javadoc.js";

const methodsOf = (service) => Object.fromEntries(service.methods.map((method) => [method.localName, method]));

test("the committed sample is what the generator writes", async () => {
  const shop = join(import.meta.dirname, "../../../../../examples/shop");
  const space = workspace();
  await generate({ inputs: [join(shop, "api")], out: space.path("gen") });
  expect(space.tree("gen")).toEqual(readTree(join(shop, "gen")));
});

test("the output does not depend on where the inputs are, or on their order", async () => {
  const sources = Object.entries(readTree(ZOO));
  const space = workspace(Object.fromEntries(sources.map(([, text], index) => [`moved/${99 - index}.java`, text])));
  await generate({ inputs: [ZOO], out: space.path("a") });
  await generate({ inputs: sources.map((_, index) => space.path(`moved/${99 - index}.java`)), out: space.path("b") });
  expect(space.tree("b")).toEqual(space.tree("a"));
});

describe("the runtime reads from the descriptor", () => {
  async function zoo() {
    const space = workspace();
    await generate({ inputs: [ZOO], out: space.path("gen") });
    return import(space.path("gen/index.ts"));
  }

  test("each method's name and erasure as Java has them", async () => {
    const { Zoo } = await zoo();
    expect(Zoo.methods.map((method) => `${method.localName}: ${method.name}(${method.descriptor})`)).toEqual([
      "list: list(I)",
      "findLong: find(J)",
      "findJavaLangLong: find(Ljava/lang/Long;)",
      "findStringDietArray: find(Ljava/lang/String;[Lcom/acme/zoo/Diet;)",
      "find: find()",
      "clean: clean(Lcom/acme/zoo/Pen;)",
      "adopt: adopt(Lcom/acme/zoo/Animal;)",
      "batch: batch(Lcom/acme/common/Result$Batch;)",
      "watch: watch(Ljava/lang/String;Lorg/apache/dubbo/common/stream/StreamObserver;)",
      "chat: chat(Lorg/apache/dubbo/common/stream/StreamObserver;)",
      "then_: then(Ljava/lang/Object;Ljava/lang/String;)",
      "constructor_: constructor()",
      "motto: motto()",
      "get: get(Ljava/lang/Object;)",
      "saveAll: saveAll(Ljava/util/List;)",
    ]);
    expect(methodsOf(Zoo)).toMatchObject({
      get: { returnType: "com.acme.common.Entity", returns: { className: "com.acme.zoo.Animal" } },
      clean: { future: true },
      watch: { kind: "server_streaming", arity: 1 },
      chat: { kind: "bidi_streaming", parameters: [{ shape: { scalar: "string" } }], returns: { scalar: "int" } },
      motto: { optional: true },
      list: { throws: ["com.acme.zoo.ZooException"] },
    });
  });

  test("fields through nested type arguments and superclasses, and subclasses", async () => {
    const { list, clean } = methodsOf((await zoo()).Zoo);
    const field = (shape, name) => shape.fields.find((each) => each.name === name).shape;
    const animal = field(field(list.returns, "data"), "items").element;
    expect(list.returns.fields.map(({ name }) => name)).toEqual(["code", "data"]);
    expect(animal.fields.map(({ name }) => name)).toEqual([
      "id",
      "note",
      "name",
      "born",
      "diet",
      "portions",
      "children",
      "tattoo",
    ]);
    expect(field(animal, "diet").constants).toEqual(["HERBIVORE", "CARNIVORE", "OTHER"]);
    expect(list.schema.subtype(animal, "com.acme.zoo.Animal$Puppy").shadowed).toMatchObject([{ name: "note" }]);
    expect(list.schema.subtype(clean.parameters[0].shape, "com.acme.zoo.Pen$Round").record).toBe(true);
  });

  test("exceptions, as classes with their fields", async () => {
    const { ZooException, ZooException_Escaped, ZooConstants } = await zoo();
    const cause = new Error("gate");
    const error = new ZooException_Escaped("gone", { code: 7, name_: "Rex", cause });
    expect(error).toBeInstanceOf(ZooException);
    expect(error).toMatchObject({
      message: "gone",
      code: 7,
      name_: "Rex",
      cause,
      $class: "com.acme.zoo.ZooException$Escaped",
    });
    expect(ZooConstants).toEqual({ VERSION: "1.2", CAPACITY: 2n ** 60n });
  });

  test("constraints, from fields, getters, parameters and type arguments", async () => {
    const { module } = await generated([
      `import javax.validation.Valid; import javax.validation.constraints.*;
       interface S { void m(@Valid @lombok.NonNull Form form, @Max(Long.MAX_VALUE) @Min(1L) long n); }`,
      `import jakarta.validation.constraints.*;
       class Form {
         static final String WORD = "\\\\w" + '+';
         @Pattern(regexp = WORD, flags = Pattern.Flag.DOTALL, payload = Form.class) @Pattern(regexp = "a") String a;
         @Size.List({@Size(min = 1), @Size(max = 2, groups = {Form.class})}) java.util.Map<@Email String, @NotNull Long> b;
         @NotNull(groups = Form.class) String c;
         String d;
         @NotBlank(message = "say it") public String getD() { return d; }
       }`,
    ]);
    const [form, n] = module.S.methods[0].parameters;
    expect(form).toMatchObject({ constraints: [{ name: "Valid" }], shape: { nullable: false } });
    expect(n.constraints).toEqual([
      { name: "Max", value: "9223372036854775807" },
      { name: "Min", value: 1 },
    ]);
    expect(form.shape.fields.map(({ shape, constraints }) => [shape.signature, ...constraints])).toEqual([
      ["String", { name: "Pattern", regexp: "\\w+", flags: ["DOTALL"] }, { name: "Pattern", regexp: "a" }],
      [
        "java.util.Map<String, Long!>",
        { name: "Size", min: 1 },
        { name: "Size", max: 2, groups: ["Form"] },
        { name: "Email", on: "key" },
        { name: "NotNull", on: "value" },
      ],
      ["String", { name: "NotNull", groups: ["Form"] }],
      ["String!", { name: "NotBlank", message: "say it" }],
    ]);
  });

  test.each([
    ["string", "5", "9223372036854775807"],
    ["number", 5, 2n ** 63n - 1n],
  ])("the choice of --long %s", async (long, SMALL, HUGE) => {
    const source = "interface S { long SMALL = 5, HUGE = Long.MAX_VALUE; long m(); }";
    const { files, module } = await generated([source], { long });
    expect(files["services/S.ts"]).toContain(`m(options?: CallOptions): Promise<${long}>;`);
    expect(module.S.methods[0].schema.long).toBe(long);
    expect(module.SConstants).toEqual({ SMALL, HUGE });
  });
});

describe("text from an input", () => {
  test("is carried over as Markdown, with deprecation", async () => {
    const { files } = await generated([
      `/** Finds {@link a.User#id users} by {@code List<T>}.<p>More.
         * <pre>{@code
         * s.m(1);
         * }</pre> */
       interface S {
         /** @return it
          * @deprecated use {@link #n} */
         @Deprecated int m();
         @Deprecated int n();
       }`,
    ]);
    expect(files["services/S.ts"]).toContain(`/**
 * Finds users by \`List<T>\`.
 *
 * More.
 *
 * \`\`\`
 * s.m(1);
 * \`\`\`
 */
export interface SClient {
  /**
   * @returns it
   * @deprecated use \`n\`
   */
  m(options?: CallOptions): Promise<number>;
  /** @deprecated */
  n(options?: CallOptions): Promise<number>;
}`);
  });

  const pieces = [
    "*/",
    "*",
    "/",
    "<p>",
    "</p>",
    "{@code ",
    "{@literal *}",
    "}",
    "\n",
    "\r",
    "\u2028",
    "`",
    '"',
    "\\",
    "@ts-",
    "x",
  ];
  const text = fc.array(fc.constantFrom(...pieces)).map((parts) => parts.join(""));

  test("stays inside its comment", () => {
    fc.assert(
      fc.property(text, (doc) => {
        const file = ts.createSourceFile(
          "a.ts",
          `${docLines({ doc, annotations: [] }).join("\n")}\nlet a;`,
          ts.ScriptTarget.Latest,
        );
        expect(file.statements.map((statement) => statement.getText(file))).toEqual(["let a;"]);
        expect(file.text).not.toContain("@ts-");
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  test("stays inside its literal", () => {
    fc.assert(
      fc.property(fc.oneof(text, fc.constant("__proto__")), text, (key, value) => {
        const printed = new Function(`return ${printLiteral(new Map([[key, [value]]]))}`)();
        expect(Object.entries(printed)).toEqual([[key, [value]]]);
      }),
      { seed: 1 },
    );
  });
});
