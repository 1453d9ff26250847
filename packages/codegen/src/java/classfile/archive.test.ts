import fc from "fast-check";
import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { CodegenError } from "../../model/codegen-error.js";
import type { InputFile } from "../../model/input-file.js";
import { openArchive } from "./archive.js";

const MIB = 2 ** 20;
const LIMITS = { entries: 10, fileBytes: MIB, totalBytes: 3 * MIB };

function zip(entries: Record<string, string | Uint8Array>, level: 0 | 6 = 6): Buffer {
  const bytes = Object.entries(entries).map(([name, data]) => [name, typeof data === "string" ? strToU8(data) : data]);
  return Buffer.from(zipSync(Object.fromEntries(bytes), { level, mtime: "2020-01-01" }));
}

const jar = (bytes: Uint8Array): InputFile => ({ path: "a.jar", name: "a.jar", read: () => bytes });
const contents = (files: InputFile[]) =>
  Object.fromEntries(files.map((file) => [file.name, Buffer.from(file.read()).toString()]));
const directoryOf = (bytes: Buffer) => bytes.indexOf("PK\x01\x02");

test.each([0, 6] as const)("classes, sources and protos are listed, at compression level %i", (level) => {
  const wanted = { "p/A.class": "class", "p/订单.java": "source", "a b.proto": "" };
  const others = {
    "p/": "",
    "META-INF/MANIFEST.MF": "",
    "META-INF/versions/11/p/A.class": "",
    "__MACOSX/p/._A.class": "",
  };
  const { files, libraries } = openArchive(jar(zip({ ...others, ...wanted }, level)));
  expect(contents(files)).toEqual(wanted);
  expect(files[0]?.path).toBe("a.jar!/p/A.class");
  expect(libraries).toEqual([]);
});

test.each(["BOOT-INF", "WEB-INF"])(
  "%s gives the application's classes and its libraries, behind a launch script",
  (top) => {
    const application = zip(
      {
        "org/springframework/boot/loader/Launcher.class": "launcher",
        [`${top}/classes/p/A.class`]: "own",
        [`${top}/lib/base.jar`]: zip({ "q/B.class": "library" }),
      },
      0,
    );
    const { files, libraries } = openArchive(jar(Buffer.concat([Buffer.from("#!/bin/bash\nexit 0\n"), application])));
    expect(contents(files)).toEqual({ "p/A.class": "own" });
    expect(contents(libraries)).toEqual({ "q/B.class": "library" });
    expect(libraries[0]?.path).toBe(`a.jar!/${top}/lib/base.jar!/q/B.class`);
  },
);

test("too many entries are refused, counting those of the jars inside", () => {
  const six = Object.fromEntries([1, 2, 3, 4, 5, 6].map((index) => [`${index}.txt`, ""]));
  expect(openArchive(jar(zip(six)), LIMITS).files).toEqual([]);
  expect(() => openArchive(jar(zip({ ...six, "BOOT-INF/lib/b.jar": zip(six) })), LIMITS)).toThrow(
    "a.jar: the archive has more than 10 entries",
  );
});

test("sizes are limited before anything is inflated", () => {
  expect(() => openArchive(jar(zip({ "A.class": new Uint8Array(33 * MIB) })))).toThrow(
    "a.jar!/A.class: the archive's entry is larger than 32 MiB",
  );
  const library = zip({ "A.class": new Uint8Array(MIB), "B.class": new Uint8Array(MIB) });
  expect(() => openArchive(jar(zip({ "BOOT-INF/lib/a.jar": library, "BOOT-INF/lib/b.jar": library })), LIMITS)).toThrow(
    "a.jar: the archive holds more than 3 MiB",
  );
});

test("an entry that understates its size is not inflated past it", () => {
  const bytes = zip({ "A.class": new Uint8Array(MIB) });
  bytes.writeUInt32LE(100, directoryOf(bytes) + 24);
  expect(() => contents(openArchive(jar(bytes)).files)).toThrow(
    "a.jar!/A.class: this cannot be unzipped: it is larger than it claims",
  );
});

test.each([
  [8, 1, "it is encrypted"],
  [10, 12, "its compression method, 12, is not deflate"],
  [16, 0, "its checksum is wrong"],
])("a bad entry is named, and spoils no other (field %i)", (field, value, reason) => {
  const bytes = zip({ "A.class": "a", "B.class": "b" });
  bytes.writeUInt16LE(value, directoryOf(bytes) + field);
  const [bad, ...rest] = openArchive(jar(bytes)).files;
  expect(() => bad?.read()).toThrow(`a.jar!/A.class: this cannot be unzipped: ${reason}`);
  expect(contents(rest)).toEqual({ "B.class": "b" });
});

test.each([Buffer.alloc(0), Buffer.from("<html>404 Not Found</html>"), zip({ "A.class": "a" }).subarray(0, -5)])(
  "what is no archive is called so (%#)",
  (bytes) => {
    expect(() => openArchive(jar(bytes))).toThrow("a.jar: this cannot be unzipped: it is not a zip archive");
  },
);

test("an archive with changed bytes gives true contents or a CodegenError", () => {
  const original = zip({
    "BOOT-INF/classes/A.class": "a".repeat(50),
    "BOOT-INF/lib/b.jar": zip({ "B.class": "b" }, 0),
  });
  const change = fc.tuple(fc.noBias(fc.nat(original.length - 1)), fc.nat(255));
  fc.assert(
    fc.property(fc.array(change, { minLength: 1, maxLength: 4 }), (changes) => {
      const bytes = Buffer.from(original);
      for (const [at, byte] of changes) bytes[at] = byte;
      let texts: string[] = [];
      try {
        const { files, libraries } = openArchive(jar(bytes));
        texts = Object.values(contents([...files, ...libraries]));
      } catch (error) {
        expect(error).toBeInstanceOf(CodegenError);
      }
      for (const text of texts) expect(["a".repeat(50), "b"]).toContain(text);
    }),
    { seed: 5, numRuns: 2000 },
  );
});
