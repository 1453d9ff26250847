import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { zipSync } from "fflate";
import { onTestFinished, vi } from "vitest";
import { javaFiles, workspace } from "./workspace.js";

type Files = Record<string, string | Uint8Array>;

/** `<a>1</a>` for `{ a: 1 }`. A list repeats the element, and text is taken as XML. */
export function xml(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value);
  return Object.entries(value)
    .flatMap(([name, each]) => (each === undefined ? [] : [each].flat().map((one) => `<${name}>${xml(one)}</${name}>`)))
    .join("");
}

/** `group:artifact[:version]` as elements. */
export function named(coordinate: string, more: object = {}) {
  const [groupId, artifactId, version] = coordinate.split(":");
  return { groupId, artifactId, version, ...more };
}

export function needs(...dependencies: (string | object)[]) {
  return { dependencies: { dependency: dependencies.map((each) => (typeof each === "string" ? named(each) : each)) } };
}

/** `${name}`, as POMs and Spring write it. */
export function placeholder(name: string): string {
  return `\${${name}}`;
}

export function pom(coordinate: string, more: object = {}): string {
  return xml({ project: { modelVersion: "4.0.0", ...named(coordinate, more) } });
}

export function jar(sources: string[]): Uint8Array {
  const entries = Object.entries(javaFiles(sources, "")).map(([name, text]) => [name.slice(1), Buffer.from(text)]);
  return zipSync(Object.fromEntries(entries));
}

/** An artifact's files in a repository, with their checksums. `build` is the version in a snapshot's file names. */
export function published(coordinate: string, more: object = {}, jars: Files = {}, build?: string): Files {
  const { groupId = "", artifactId, version } = named(coordinate);
  const stem = `${groupId.replaceAll(".", "/")}/${artifactId}/${version}/${artifactId}-${build ?? version}`;
  return Object.fromEntries(
    Object.entries({ ".pom": pom(coordinate, more), ...jars }).flatMap(([ending, content]) => [
      [stem + ending, content],
      [`${stem}${ending}.sha1`, createHash("sha1").update(content).digest("hex")],
    ]),
  );
}

export function below(folder: string, files: Files): Files {
  return Object.fromEntries(Object.entries(files).map(([name, content]) => [`${folder}/${name}`, content]));
}

/** A workspace that is also the home folder, so that nothing of this machine's Maven counts. */
export function mavenWorkspace(files: Files = {}) {
  const space = workspace(files);
  for (const name of ["HOME", "USERPROFILE", "MAVEN_HOME"]) vi.stubEnv(name, space.root);
  const others = [
    "MAVEN_OPTS",
    "MAVEN_ARGS",
    "XDG_CACHE_HOME",
    "GRADLE_USER_HOME",
    "http_proxy",
    "https_proxy",
    "no_proxy",
  ];
  for (const name of others.flatMap((each) => [each, each.toUpperCase()])) vi.stubEnv(name, undefined);
  onTestFinished(() => void vi.unstubAllEnvs());
  return { ...space, settings: (content: object) => space.write({ ".m2/settings.xml": xml({ settings: content }) }) };
}

/** Serves `files`, also as a proxy does. `intercept` may answer first, and then returns something. */
export async function serveRepository(
  files: Files,
  intercept?: (request: IncomingMessage, response: ServerResponse) => unknown,
  server: Server = createServer(),
) {
  const requests: IncomingMessage[] = [];
  server.on("request", (request, response) => {
    requests.push(request);
    if (intercept?.(request, response)) return;
    const content = files[(request.url ?? "").replace(/^(?:http:\/\/[^/]+)?\//, "")];
    response.writeHead(content === undefined ? 404 : 200).end(content);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const stop = () => {
    server.close();
    server.closeAllConnections();
  };
  onTestFinished(stop);
  const { port } = server.address() as AddressInfo;
  return { url: `http://127.0.0.1:${port}`, port, requests, server, stop };
}
