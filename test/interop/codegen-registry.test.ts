import { join } from "node:path";
import { createApp } from "@dubbo-ts/runtime";
import { expect, onTestFinished, test } from "vitest";
import { workspace } from "../../packages/codegen/src/testing/workspace.js";
import { eventually, startPeer, startZooKeeper } from "../harness/index.js";

const SOURCES = join(import.meta.dirname, "../java/suites/definitions/api");

// 2.7 nests its definitions, and 3 lists them flat.
test.each(["3.3", "2.7"] as const)(
  "code generated from what Dubbo %s publishes calls its provider",
  async (version) => {
    const [zooKeeper, peer] = await Promise.all([
      startZooKeeper(),
      startPeer({ suite: "definitions", main: "definitions.LibraryPeer", version }),
    ]);
    onTestFinished(async () => {
      await peer.stop();
      await zooKeeper.close();
    });
    const space = workspace();
    expect((await space.run(zooKeeper.url, "--out", "./gen")).stderr).toContain(`found no service in ${zooKeeper.url}`);

    const port = await peer.call<number>("provide", zooKeeper.url);
    await eventually(async () => {
      expect(await space.run(zooKeeper.url, "--out", "./gen")).toMatchObject({
        code: 0,
        stdout: expect.stringContaining("Generated 1 service"),
        stderr: expect.stringMatching(/^warning: published definitions lack parameter names, .*\n$/),
      });
    });
    expect(space.read("gen/types.ts")).toContain(`export interface Library_Book {
  authors: Record<string, (Library_Author | null)[] | null> | null;
  cover: Uint8Array | null;
  genre: Library_Genre | null;
  id: bigint;
  price: string | null;
  sequel: Library_Book | null;
  title: string | null;
}

export type Library_Genre = "NOVEL" | "POETRY";`);

    const { Library } = await import(space.path("gen/index.ts"));
    const app = createApp({ name: "reader" });
    onTestFinished(() => app.stop());
    const library = app.consume(Library, { url: `dubbo://127.0.0.1:${port}`, version: "1.0.0", timeoutMs: 20_000 });
    const book = { id: 2n ** 60n, title: "诗", genre: "POETRY", price: "1.50", authors: { en: [{ name: "Ann" }] } };
    expect(await library.echo(book)).toEqual({ ...book, cover: null, sequel: null });
    expect(await library.findLong(7n)).toMatchObject([{ title: "shelf 7" }]);
    expect(await library.findStringArrayLibraryGenre(["a", "b"], "POETRY")).toMatchObject([
      { title: "a b", genre: "POETRY" },
    ]);
    expect(await library.first()).toMatchObject({ data: { title: "shelf 1" } });
    expect(await library.later()).toBe("later");

    await space.run(SOURCES, "--out", "./sources");
    await space.run(zooKeeper.url, "--classpath", SOURCES, "--out", "./gen");
    expect(space.tree("gen")).toEqual(space.tree("sources"));
  },
);
