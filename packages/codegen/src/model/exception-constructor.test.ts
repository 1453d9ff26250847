import { expect, test } from "vitest";
import { generated } from "../testing/workspace.js";

const CASES = [
  ["", {}],
  ["E(String text) {} E(Object anything, int other) {}", {}],
  ["E(String text, Throwable from) {}", {}],
  ["Integer code; E(int code, String message, Exception cause) {}", {}],
  ["E(int inherited) {}", {}],
  ["E(Long id, String text) {}", { id: "long", text: "java.lang.String" }],
  ["Code code; E(Code why) {}", { why: "a.Code" }],
  ["E(int a, int b) {} E(int a) {}", { a: "int" }],
  ["E(Object anything) {} E(int a, int b) {}", { a: "int", b: "int" }],
  // Java does not load an enum that the interface never mentions.
  ["E(Code why) {}", undefined],
  ["int code; E(Code code) {}", undefined],
  ["int code; String text; E(int code) {} E(Code code, String text) {}", undefined],
  ["int errorCode; E(long error_code) {}", undefined],
  ["E(int status, String detailMessage) {}", undefined],
  ["<T> E(T anything, String... rest) {}", undefined],
] as const;

test("an exception says what fastjson2 has to pass to its constructor", async () => {
  const names = CASES.map((_, index) => `E${index}`);
  const { module } = await generated([
    `package a; public interface Vault { void open() throws ${names.join()}; }`,
    "package a; public enum Code { A }",
    "package a; public abstract class Base extends Exception { int inherited; Base() {} }",
    ...CASES.map(([body], at) => `package a; public class E${at} extends Base { ${body.replaceAll("E(", `E${at}(`)} }`),
  ]);
  const { schema } = module.Vault.methods[0];
  expect(CASES.map(([body], index) => [body, schema.resolve(`a.E${index}`).builtWith])).toEqual(CASES);
});
