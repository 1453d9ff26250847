import { join } from "node:path";
import { Project, ts } from "ts-morph";
import { expect, test } from "vitest";
import { generate } from "../index.js";
import { generated, javaFiles, workspace } from "../testing/workspace.js";

const FEED = [
  "package a; public interface Feed { void watch(String key, Listener listener); }",
  "package a; public interface Listener { int changed(Event event); default void closed() {} }",
  "package a; public class Event implements java.io.Serializable { String text; }",
];

const listenersOf = (service) => service.methods[0].parameters.map(({ listener }) => listener?.name);

test("only an interface of which no value can travel is a listener", async () => {
  const { module } = await generated([
    "package a; public interface Feed { void m(Plain a, Own b, Bean c, Sent d, Shape e, Runnable f, Feed[] g); }",
    "package a; public interface Plain { void run(); }",
    "package a; public interface Own { void run(Plain nested); }",
    "package a; public class OwnLogger implements Own { public void run(Plain nested) {} }",
    "package a; public interface Bean { String getName(); void setName(String name); }",
    "package a; public interface Sent extends java.io.Serializable { void run(); }",
    "package a; public interface Shape { void draw(); }",
    "package a; public record Dot() implements Shape { public void draw() {} }",
  ]);
  expect(listenersOf(module.Feed)).toEqual(["a.Plain", "a.Own", ...Array(5).fill(undefined)]);
  expect(listenersOf(module.OwnCallback)).toEqual([undefined]);
});

test("a listener that is not selected is described all the same, and its type keeps its name", async () => {
  const { module, files } = await generated(FEED, { include: ["a.Feed"] });
  expect(module.Feed.methods[0].parameters[1].listener).toBe(module.ListenerCallback);
  expect(module.ListenerCallback.methods[0].parameters[0].shape).toMatchObject({
    kind: "object",
    className: "a.Event",
  });
  expect(files["types.ts"]).toContain("export interface Listener {");
});

test("a plain object is typed as the listener, and a handler can call what it receives", async () => {
  const space = workspace({
    ...javaFiles(FEED),
    "use.ts": `
      import type { FeedClient, FeedServer, ListenerClient } from "./gen/index.js";
      declare const feed: FeedClient;
      void feed.watch("k", { changed: (event) => event?.text?.length ?? 0, $released: (reason) => reason.code });
      void feed.watch("k", { $class: "a.AsValue", field: 1 });
      // @ts-expect-error
      void feed.watch("k", { changed: () => "no number" });
      // @ts-expect-error
      void feed.watch("k", {});
      const kept = new Set<ListenerClient>();
      export const server: FeedServer = {
        async watch(_, listener) {
          if (listener === null) return;
          kept.add(listener);
          listener.$signal.addEventListener("abort", () => kept.delete(listener));
          (await listener.changed({ text: "t" }, { timeoutMs: 1 })).toFixed();
        },
      };`,
  });
  await generate({ inputs: [space.path("api")], out: space.path("gen") });
  const runtime = join(import.meta.dirname, "../../../runtime/src/codegen-v1.ts");
  const project = new Project({
    compilerOptions: {
      strict: true,
      skipLibCheck: true,
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.ESNext,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      paths: { "@dubbo-ts/runtime/codegen-v1": [runtime] },
    },
  });
  const files = project.addSourceFilesAtPaths([space.path("use.ts"), space.path("gen/services/Feed.ts")]);
  project.resolveSourceFileDependencies();
  const problems = files.flatMap((file) => file.getPreEmitDiagnostics());
  expect(files).toHaveLength(2);
  expect(project.formatDiagnosticsWithColorAndContext(problems)).toBe("");
});
