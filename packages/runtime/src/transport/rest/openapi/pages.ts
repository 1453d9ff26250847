import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { ExportedService } from "../../../core/service-table.js";
import type { OpenApiOptions, RoutingOptions } from "../options.js";
import { JSON_TYPE } from "../wire/media-type.js";
import { openApiDocument } from "./document.js";

export interface Page {
  readonly headers: Readonly<Record<string, string>>;
  readonly status?: number;
  content(): string | Promise<string | Uint8Array>;
}

/** The paths are those of Java Dubbo. Links are relative, so they hold behind a proxy and in a mounted handler. */
const ROOT = "/dubbo/openapi";

const INDEX = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>Swagger UI</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="swagger-ui.css">
<div id="ui"></div>
<script src="swagger-ui-bundle.js"></script>
<script src="start.js"></script>
</html>
`;

/** Without `validatorUrl: null`, the page would send the document's address to an outside service. */
const START = `SwaggerUIBundle({ url: new URL("../api-docs", location).href, dom_id: "#ui", validatorUrl: null });\n`;

/** The document and Swagger UI, by path. Throws if Swagger UI is wanted and is not installed. */
export function openApiPages(
  services: readonly ExportedService[],
  options: OpenApiOptions & RoutingOptions,
): Map<string, Page> {
  let json: string | undefined;
  const content = (): string => {
    json ??= JSON.stringify({ ...openApiDocument(services, options), servers: [{ url: "../.." }] });
    return json;
  };
  const document = { headers: { "content-type": JSON_TYPE }, content };
  const yaml = async (): Promise<string> =>
    (await import("yaml")).stringify(JSON.parse(content()), { compat: "yaml-1.1" });
  return new Map([
    [`${ROOT}/api-docs`, document],
    [`${ROOT}/api-docs.json`, document],
    [`${ROOT}/api-docs.yaml`, { headers: { "content-type": "application/yaml" }, content: yaml }],
    ...(options.swaggerUi ? swaggerPages() : []),
  ]);
}

function swaggerPages(): [string, Page][] {
  const text = (type: string): Page["headers"] => ({ "content-type": `text/${type}; charset=utf-8` });
  const asset = (name: string, type: string): [string, Page] => {
    const file = resolveAsset(name);
    let bytes: Promise<Buffer> | undefined;
    const content = (): Promise<Buffer> => {
      bytes ??= readFile(file);
      return bytes;
    };
    return [`${ROOT}/swagger-ui/${name}`, { headers: text(type), content }];
  };
  const policy = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'";
  const index = { headers: { ...text("html"), "content-security-policy": policy }, content: () => INDEX };
  return [
    [`${ROOT}/swagger-ui`, { status: 302, headers: { location: "swagger-ui/" }, content: () => "" }],
    [`${ROOT}/swagger-ui/`, index],
    [`${ROOT}/swagger-ui/index.html`, index],
    [`${ROOT}/swagger-ui/start.js`, { headers: text("javascript"), content: () => START }],
    asset("swagger-ui.css", "css"),
    asset("swagger-ui-bundle.js", "javascript"),
  ];
}

function resolveAsset(name: string): string {
  // Not imported, since a bundler that saw `createRequire` would try to take the assets in.
  const { createRequire } = process.getBuiltinModule("node:module");
  let cause: unknown;
  // In a bundle, this module's URL may be missing, or be that of the machine that built it.
  for (const from of [import.meta.url, process.argv[1], join(process.cwd(), "index.js")]) {
    try {
      return createRequire(from as string).resolve(`swagger-ui-dist/${name}`);
    } catch (error) {
      cause = error;
    }
  }
  throw new Error("http.openapi.swaggerUi needs the package swagger-ui-dist: npm install swagger-ui-dist", { cause });
}
