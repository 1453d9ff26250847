import fc from "fast-check";
import { RE2JS } from "re2js";
import { expect, test } from "vitest";
import { comparePatterns, parsePattern } from "../../wire/path-pattern.js";
import { PathTree } from "./path-tree.js";

function treeOf(...sources) {
  const tree = new PathTree(true, RE2JS);
  for (const pattern of sources.map(parsePattern)) tree.valuesAt(pattern).push(pattern);
  return tree;
}

test.each([
  ["/", "/", []],
  ["/a/", "/a", undefined],
  ["/书/{id}", "/%E4%B9%A6/1", ["1"]],
  ["/a?c", "/abc", []],
  ["/a?c", "/a/c", undefined],
  ["/*.png", "/a/b.png", undefined],
  ["/a/**", "/a", [""]],
  ["/a/{*rest}", "/a/b/c", ["b/c"]],
  ["/**/z", "/z", []],
  ["/**/z", "/az", undefined],
  ["/a/**/{last}", "/a/b/c/d", ["d"]],
  ["/{a}.{b}", "/x.y", ["x", "y"]],
  ["/{year:\\d{4}}-{rest:(a|b)+}", "/2024-ab", ["2024", "ab"]],
  ["/{name:shelves/[^/]+}/books", "/shelves/1/books", ["shelves/1"]],
  ["/a.b", "/axb", undefined],
  ["/{x}.b", "/axb", undefined],
])("%s on %s captures %j", (pattern, path, captures) =>
  expect(treeOf(pattern).match(path)[0]?.captures).toEqual(captures),
);

test("the most specific pattern comes first", () => {
  const order = ["/a/b", "/a/{x}", "/a/*", "/a/b*", "/a/{x:.+}", "/a/{*x}", "/a/**", "/{x}/b", "/**"];
  const matches = treeOf(...order.toReversed()).match("/a/b");
  expect(
    matches
      .map(({ value }) => value)
      .sort(comparePatterns)
      .map(({ source }) => source),
  ).toEqual(order);
});

test("patterns on which backtracking would never end give an answer", () => {
  const tree = treeOf(
    "/{x:(a+)+b}",
    "/*a*a*a*a*a*a*a*b",
    "/**/a/**/a/**/a/**/a/**/a/**/b",
    "/{a}-{b}-{c}-{d}-{e}-{f}!",
  );
  for (const path of [`/${"a".repeat(20_000)}`, "/a".repeat(10_000), `/${"-".repeat(20_000)}`])
    expect(tree.match(path)).toEqual([]);
});

test("a pattern fits the same paths as a plain reading of its syntax", () => {
  const meanings = {
    a: "/a",
    b: "/b",
    "*": "/[^/]+",
    "**": "(/.*)?",
    "a?": "/a[^/]",
    "*b": "/[^/]*b",
    "{}": "/[^/]+",
    "{:[ab]}": "/[ab]",
  };
  const segments = fc.array(fc.constantFrom(...Object.keys(meanings)), { minLength: 1, maxLength: 4 });
  const path = fc
    .array(fc.constantFrom("a", "b", "ab", "c"), { minLength: 1, maxLength: 4 })
    .map((parts) => `/${parts.join("/")}`);
  fc.assert(
    fc.property(segments, fc.array(path, { minLength: 10 }), (pieces, paths) => {
      const tree = treeOf(`/${pieces.map((piece, index) => piece.replace("{", `{v${index}`)).join("/")}`);
      const oracle = new RegExp(`^${pieces.map((piece) => meanings[piece]).join("")}$`);
      for (const each of paths) expect([each, tree.match(each).length]).toEqual([each, Number(oracle.test(each))]);
    }),
    { seed: 7, numRuns: 500 },
  );
});

test("any text is a pattern or a clear error, and any path can be matched", () => {
  const text = fc
    .array(fc.constantFrom(..."/{}*?:\\.[]()+%aé", "**", "{a}", "{*r}"), { maxLength: 10 })
    .map((parts) => parts.join(""));
  fc.assert(
    fc.property(text, text, (source, path) => {
      let tree: PathTree<unknown>;
      try {
        tree = treeOf(source);
      } catch (error) {
        expect(error.message).toMatch(
          /never closed|closes nothing|not a variable|may follow|twice|error parsing regexp/,
        );
        return;
      }
      expect(tree.match(`/${path}`).length).toBeLessThanOrEqual(1);
    }),
    { seed: 7, numRuns: 3000 },
  );
});
