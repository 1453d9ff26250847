import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { readProtos } from "./read-protos.js";
import { besideBuf, bufBuild, CORPUS, compile, context, protosIn } from "./testing/compile.js";
import { randomProto } from "./testing/random-proto.js";

function expectEqualToBuf(folder: string) {
  const inputs = protosIn(folder);
  const pairs = besideBuf(readProtos(inputs, [], context), bufBuild(folder));
  expect(pairs.map(({ name }) => name).sort()).toEqual(inputs.map(({ name }) => name));
  for (const { name, ours, buf } of pairs) expect(ours, name).toEqual(buf);
}

test("descriptors, lines and comments equal buf's for proto2, proto3 and edition 2023", () => {
  expectEqualToBuf(CORPUS);
});

test("they equal buf's for the protocols' own schemas", () => {
  expectEqualToBuf(join(import.meta.dirname, "../../../../proto"));
});

test("they equal buf's for random files", () => {
  const folder = mkdtempSync(join(tmpdir(), "dubbo-ts-proto-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [index, text] of fc.sample(randomProto, { seed: 3, numRuns: 120 }).entries()) {
    writeFileSync(join(folder, `f${index}.proto`), `${text}\npackage p${index};\n`);
  }
  expectEqualToBuf(folder);
});

test("buf's descriptor set gives what the sources give", () => {
  const set = bufBuild(CORPUS);
  const api = compile({ "api.binpb": set });
  const fromSources = besideBuf(readProtos(protosIn(CORPUS), [], context), set);
  const byName = (pairs: typeof fromSources) => Object.fromEntries(pairs.map(({ name, ours }) => [name, ours]));
  expect(byName(besideBuf(api, set))).toEqual(byName(fromSources));
  expect(api.services.map(({ name }) => name)).toEqual(["Awkward", "shop.v1.OrderService", "shop.v1.AuditService"]);
});
