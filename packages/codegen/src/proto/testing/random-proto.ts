import fc from "fast-check";

const comment = fc.constantFrom(
  "",
  "",
  "",
  "\n// a\n",
  "\n\n// b\n// c\n",
  "\n\n/* d\n * e */\n",
  "\n\n// f\n\n",
  "\n",
);
const scalar = fc.constantFrom("int32", "sint64", "fixed32", "uint64", "bool", "string", "bytes", "double", "float");
const stem = fc.constantFrom("a", "b_c", "D", "e__f", "_g", "h1_2i", "message", "to", "max", "stream", "map");
const hex = (byte: number) => `\\x${byte.toString(16).padStart(2, "0")}`;
const float = (value: number) => String(value).replace("Infinity", "inf").replace("NaN", "nan");

const withDefault = fc.oneof(
  fc.double().map((value) => ["double", float(value)]),
  fc.integer({ min: -30, max: 30 }).map((power) => ["double", `1.25e${power}`]),
  fc.float().map((value) => ["float", float(value)]),
  fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map((value) => ["sfixed64", String(value)]),
  fc.nat().map((value) => ["uint32", `0x${value.toString(16)}`]),
  fc.uint8Array().map((bytes) => ["bytes", `"${Array.from(bytes, hex).join("")}"`]),
  fc.string({ unit: "grapheme" }).map((text) => ["string", JSON.stringify(text)]),
);

/** `A` and `B` are declared at several depths, so that a reference must find the nearest. */
const type = fc.oneof(scalar, fc.constantFrom("A", "B", "E", "Root.A", "Root"));
const field = fc.record({
  shape: fc.constantFrom("plain", "optional", "repeated", "map", "oneof", "default"),
  type,
  stem,
  withDefault,
  comment,
});

interface Message {
  readonly fields: (typeof field extends fc.Arbitrary<infer Field> ? Field : never)[];
  readonly nested: Message[];
}

function message(depth: number): fc.Arbitrary<Message> {
  const nested = depth === 0 ? fc.constant([]) : fc.array(message(depth - 1), { maxLength: 2 });
  return fc.record({ fields: fc.array(field, { maxLength: 5 }), nested });
}

function print(name: string, { fields, nested }: Message, syntax: string): string {
  const single = syntax === "proto2" ? "optional" : "";
  const lines = fields.map(({ shape, type, stem, withDefault: [valueType, value], comment }, index) => {
    const rest = `${stem}${index} = ${index + 1}`;
    if (shape === "map") return `${comment}map<sint32, ${type}> ${rest};`;
    if (shape === "oneof") return `${comment}oneof choice${index} { ${type} ${rest}; }`;
    if (shape === "repeated") return `${comment}repeated ${type} ${rest};`;
    if (shape === "optional" && syntax === "proto3") return `${comment}optional ${type} ${rest};`;
    if (shape === "default" && syntax !== "proto3") return `${single} ${valueType} ${rest} [default = ${value}];`;
    return `${comment}${single} ${type} ${rest};`;
  });
  const children = nested.map((child, index) => print(index === 0 ? "A" : "B", child, syntax));
  return `message ${name} {\n${[...lines, ...children].join("\n")}\n}`;
}

/** The text of a valid file without a package. */
export const randomProto: fc.Arbitrary<string> = fc
  .tuple(fc.constantFrom("proto2", "proto3", "2023"), message(0), message(2), message(2))
  .map(([syntax, leaf, root, other]) =>
    [
      `${syntax === "2023" ? "edition" : "syntax"} = "${syntax}";`,
      "enum E { ZERO = 0; }",
      print("Root", { ...root, nested: [leaf, ...root.nested.slice(1)] }, syntax),
      print("A", leaf, syntax),
      print("B", other, syntax),
    ].join("\n"),
  );
