import fc from "fast-check";
import { expect, test } from "vitest";
import { classType, type JavaType } from "../../model/java-type.js";
import { parseClassSignature, parseMethodSignature, parseType } from "./signature.js";

const name = fc.constantFrom("T", "L", "订单", "a$b");
const { type } = fc.letrec<{ type: [string, JavaType]; argument: [string, JavaType] }>((tie) => ({
  type: fc.oneof(
    { maxDepth: 4 },
    name.map((each) => [`T${each};`, { kind: "variable", name: each }]),
    fc.constant(["[J", { kind: "array", element: classType("long") }]),
    tie("type").map(([text, element]) => [`[${text}`, { kind: "array", element }]),
    fc.tuple(name, fc.array(tie("argument"), { maxLength: 3 })).map(([each, args]) => {
      const list = args.length === 0 ? "" : `<${args.map(([text]) => text).join("")}>`;
      return [`Lp/${each}${list};`, classType(`p.${each}`, ...args.map(([, argument]) => argument))];
    }),
  ),
  argument: fc.oneof(
    tie("type"),
    fc.constant(["*", { kind: "wildcard" }]),
    tie("type").map(([text, bound]) => [`+${text}`, { kind: "wildcard", bound }]),
    tie("type").map(([text]) => [`-${text}`, { kind: "wildcard" }]),
  ),
}));

test("any type reads back from its signature, alone and in a method's", () => {
  fc.assert(
    fc.property(type, type, ([a, first], [b, second]) => {
      expect(parseType(a)).toEqual(first);
      expect(parseMethodSignature(`(${a}I${b})${a}^${b}`)).toEqual({
        typeParameters: [],
        parameters: [first, classType("int"), second],
        returns: first,
        throws: [second],
      });
    }),
    { seed: 4, numRuns: 300 },
  );
});

test("bounds are read, and a lone Object is none", () => {
  expect(parseClassSignature("<T:Ljava/lang/Object;L::LA;:LB;>LC<TT;>.D<TL;>;LE;")).toEqual({
    typeParameters: [
      { name: "T", bounds: [] },
      { name: "L", bounds: [classType("A"), classType("B")] },
    ],
    supertypes: [classType("C$D", { kind: "variable", name: "L" }), classType("E")],
  });
});

test.each([
  ["", "is not valid"],
  ["LA", "is not valid"],
  ["LA<LB;", "is not valid"],
  ["II", "is not valid"],
  ['LA"*/x;', "is not a Java name"],
  ["TA B;", "is not a Java name"],
  ["LA<".repeat(20_000), "nests more than 256 deep"],
])("a bad signature is refused (%#)", (signature, reason) => {
  expect(() => parseType(signature)).toThrow(reason);
});
