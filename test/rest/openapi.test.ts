import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { generate } from "@dubbo-ts/codegen";
import { Validator } from "@seriousme/openapi-schema-validator";
import Ajv from "ajv/dist/2020.js";
import { afterAll, beforeAll, expect, test } from "vitest";
import { parse } from "yaml";
import { testApp } from "../app/fixture.js";
import { ask, Notes, notes, serve } from "./fixture.js";
import { provideWeb } from "./web.js";

const ROOT = join(import.meta.dirname, "../..");
const out = mkdtempSync(join(ROOT, "test/gen/openapi-"));
let written: Record<string, unknown>;

beforeAll(async () => {
  const inputs = ["api", "api.since-3.3", "proto.since-3.3"].map((part) => join(ROOT, "test/java/suites/rest", part));
  await generate({
    inputs: [...inputs, join(import.meta.dirname, "books.proto")],
    out,
    openapi: true,
    runtime: "@dubbo-ts/runtime",
  });
  written = JSON.parse(readFileSync(join(out, "openapi.json"), "utf8"));
});
afterAll(() => rmSync(out, { recursive: true, force: true }));

const validate = (document) => new Validator().validate(structuredClone(document));

async function start(provide) {
  const app = testApp({ server: { host: "127.0.0.1", port: 0 }, http: { openapi: true } });
  provide(app);
  await app.start();
  return app.address.port;
}

test("the generator's document is valid OpenAPI 3.1, by a validator that can fail", async () => {
  expect(await validate(written)).toEqual({ valid: true });
  expect((await validate({ ...written, paths: { "/a": { get: { parameters: [{ name: "x" }] } } } })).valid).toBe(false);
});

test("it has Javadoc and comments as descriptions, and each argument in its place", () => {
  const { paths, components, tags } = written;
  expect(paths["/library/books/{id}"].get).toMatchObject({
    description: "Finds a book.",
    parameters: [{ name: "id", in: "path", required: true, description: "its number", schema: { format: "int64" } }],
    responses: {
      200: {
        description: "the book",
        content: { "application/json": { schema: { $ref: "#/components/schemas/Book" } } },
      },
    },
  });
  expect(components.schemas.Book).toMatchObject({
    description: "One edition.",
    properties: { id: { description: "Unique in a library." } },
  });
  expect(components.schemas.User.properties).toMatchObject({ nick_name: {}, password: { writeOnly: true } });
  expect(tags).toContainEqual({ name: "web.Library", description: "A service as Dubbo 2 systems publish it." });
  expect(
    paths["/r/query"].post.parameters.map(({ name, required, schema }) => [name, required, schema.default]),
  ).toEqual([
    ["q", true, undefined],
    ["page", undefined, 7],
    ["after", undefined, undefined],
  ]);
  expect(Object.keys(paths["/r/part"].post.requestBody.content)).toEqual(["multipart/form-data"]);
  expect(Object.keys(paths["/shop/users"].post.responses)).toEqual(["201", "default"]);
  expect(Object.keys(paths).filter((path) => /add|secret/.test(path))).toEqual([
    "/web.Demo/add~ll",
    "/web.Demo/add~lll",
  ]);
  expect(paths["/v1/{name}"].get).toMatchObject({
    description: "Finds one book.",
    parameters: [{ in: "path" }, { name: "view" }, { name: "pages" }, { name: "draft" }],
  });
});

test("the server's document is the generator's", async () => {
  const services = Object.values(await import(join(out, "index.ts"))).filter(
    (each) => each?.methods?.[0]?.localName && each.docs,
  );
  const order = written.tags.map(({ name }) => name);
  const port = await start((app) => {
    for (const name of order)
      app.provide(
        services.find((each) => each.name === name),
        new Proxy({}, { get: () => () => {} }),
      );
  });
  const { servers, ...served } = JSON.parse((await ask(port, "GET /dubbo/openapi/api-docs")).text);
  expect({ "x-generator": written["x-generator"], ...served }).toEqual(written);
  expect(parse((await ask(port, "GET /dubbo/openapi/api-docs.yaml")).text)).toEqual({ servers, ...served });
});

test("real replies fit their schemas", async () => {
  const port = await start(provideWeb);
  const ajv = new Ajv({ strict: false, validateFormats: false }).addSchema({ components: written.components }, "api");
  const fits = async (name, line, body) =>
    ajv.validate(`api#/components/schemas/${name}`, JSON.parse((await ask(port, line, { body })).text));
  const values = '{"price":1.5,"color":"RED","date":0,"bytes":[255],"names":{"1":"a"},"letter":"x","any":[]}';
  expect(await fits("Values", "POST /web.Demo/values", values)).toBe(true);
  expect(await fits("Reading", "POST /web.meter.Meter/echo", '{"totalCount":1,"raw":"AQ=="}')).toBe(true);
  expect(await fits("ErrorResponse", "GET /nothing")).toBe(true);
  expect(await fits("ErrorResponse", "POST /web.Demo/values", values)).toBe(false);
});

test("the server's document follows its options, and is off by default", async () => {
  const http = { contextPath: "v1", openapi: { title: "Notes" } };
  const { app, ask } = await serve({}, { http }, { version: "1", http: { copy: false } });
  app.provide(Notes, notes, { version: "2", http: { copy: false } });
  const document = JSON.parse((await ask("GET /dubbo/openapi/api-docs")).text);
  expect(await validate(document)).toEqual({ valid: true });
  expect(document.info.title).toBe("Notes");
  expect(Object.keys(document.paths)).toEqual(
    ["say", "add~ll", "add~lll", "count"].map((name) => `/v1/test.Notes/${name}`),
  );
  expect(document.paths["/v1/test.Notes/say"].post.parameters).toMatchObject([
    { name: "tri-service-version", schema: { enum: ["1", "2"] } },
  ]);
  expect((await ask("GET /dubbo/openapi/swagger-ui/")).status).toBe(404);
  expect((await (await serve()).ask("GET /dubbo/openapi/api-docs")).status).toBe(404);
});
