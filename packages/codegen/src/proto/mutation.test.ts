import fc from "fast-check";
import { expect, test } from "vitest";
import { emitProto } from "../emit/proto/emit-proto.js";
import { CodegenError } from "../model/codegen-error.js";
import { bufBuild, CORPUS, compile, protosIn } from "./testing/compile.js";

const corpus = Object.fromEntries(protosIn(CORPUS).map((file) => [file.name, Buffer.from(file.read()).toString()]));
const split = (text: string) => text.split(/\b|(?=[^\w\s])/);
const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.noBias(fc.nat()), fc.constantFrom("drop", "copy", "replace")), {
  minLength: 1,
  maxLength: 2,
});

/** Returns the error, if there is one. Any other kind of error fails the test. */
function attempt(files: Parameters<typeof compile>[0]): CodegenError | undefined {
  try {
    emitProto(compile(files), { runtimeModule: "runtime", render: () => "" });
    return undefined;
  } catch (error) {
    if (error instanceof CodegenError) return error;
    throw error;
  }
}

test("a source with tokens dropped, copied or replaced compiles, or fails at a line", () => {
  let refused = 0;
  fc.assert(
    fc.property(fc.constantFrom(...Object.keys(corpus)), edits, (name, changes) => {
      const pieces = split(corpus[name] as string);
      for (const [at, from, how] of changes) {
        const inserted = how === "drop" ? [] : [pieces[from % pieces.length] as string];
        pieces.splice(at % pieces.length, how === "copy" ? 0 : 1, ...inserted);
      }
      const error = attempt({ ...corpus, [name]: pieces.join("") });
      if (error) expect(error.location?.line, error.message).toBeGreaterThan(0);
      if (error) refused++;
    }),
    { seed: 1, numRuns: 250 },
  );
  expect(refused).toBeGreaterThan(100);
});

test("a descriptor set with changed bytes compiles, or fails with the file's name", () => {
  const set = bufBuild(CORPUS, "--exclude-source-info", "--exclude-imports");
  expect(attempt({ "set.binpb": set })).toBeUndefined();
  fc.assert(
    fc.property(fc.noBias(fc.nat(set.length - 1)), fc.nat(255), (at, byte) => {
      const error = attempt({ "set.binpb": set.with(at, byte) });
      if (error) expect(error.message).toMatch(/^set\.binpb/);
    }),
    { seed: 2, numRuns: 250 },
  );
});
