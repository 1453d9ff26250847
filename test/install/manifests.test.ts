import { expect, test } from "vitest";
import root from "../../package.json" with { type: "json" };
import codegen from "../../packages/codegen/package.json" with { type: "json" };
import runtime from "../../packages/runtime/package.json" with { type: "json" };

/** A part of a package's manifest, with its paths as the root package sees them. */
function seenFromRoot(name: string, part: object) {
  return JSON.parse(JSON.stringify(part).replaceAll(/:"\.\/(?!package\.json)/g, `:"./packages/${name}/`));
}

test("the root package has the exports, the bin and the dependencies of both packages", () => {
  const { ".": generator, ...others } = seenFromRoot("codegen", codegen.exports);
  expect(root.exports).toEqual({ ...seenFromRoot("runtime", runtime.exports), ...others, "./codegen": generator });
  expect(root.bin).toEqual({ codegen: `packages/codegen/${codegen.bin.codegen}` });
  expect(root.dependencies).toEqual({ ...runtime.dependencies, ...codegen.dependencies });
  expect([runtime.version, codegen.version]).toEqual([root.version, root.version]);
});

test.each([root, runtime, codegen])(
  "$name makes npm install no package of ours, as none is on a registry",
  (manifest) => {
    const { dependencies, optionalDependencies, peerDependencies = {}, peerDependenciesMeta } = manifest;
    const peers = Object.keys(peerDependencies).filter((name) => !peerDependenciesMeta?.[name]?.optional);
    const installed = [...Object.keys({ ...dependencies, ...optionalDependencies }), ...peers];
    expect(installed.filter((name) => name.includes("dubbo-ts"))).toEqual([]);
  },
);

test.each([root, runtime, codegen])("$name gives resolvers that know no exports map the CommonJS files", (manifest) => {
  const { ".": main, ...others } = manifest.exports;
  expect([manifest.main, manifest.types]).toEqual([main.require.default, main.require.types]);
  const subpaths = Object.entries(others).filter(([, target]) => target.require !== undefined);
  expect(manifest.typesVersions?.["*"] ?? {}).toEqual(
    Object.fromEntries(subpaths.map(([path, target]) => [path.slice(2), [target.require.types]])),
  );
});

test("the root package has the runtime's peers", () => {
  expect(root.peerDependencies).toEqual(runtime.peerDependencies);
  expect(root.peerDependenciesMeta).toEqual(runtime.peerDependenciesMeta);
});
