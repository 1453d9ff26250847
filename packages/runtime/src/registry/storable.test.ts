import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { storable } from "./storable.js";

test("an instance keeps the way to its metadata service, less the password", async () => {
  const instance = (params: object) => ({
    host: "10.0.0.1",
    port: 20880,
    metadata: { "dubbo.metadata-service.url-params": JSON.stringify({ port: "1", token: "t", ...params }) },
  });
  expect(await storable([instance({ password: "hunter2" })])).toEqual([instance({})]);
});

test("metadata loses its secrets, whatever its services and methods are called", async () => {
  const info = (params: object) => ({
    app: "password",
    services: {
      "a.Secret:dubbo": { group: null, params: { methods: "resetPassword", "resetPassword.timeout": "5", ...params } },
    },
  });
  const secrets = { password: "hunter2", export: "dubbo%3A%2F%2Fh%3Fpassword%3Dhunter2" };
  expect(await storable([info(secrets)])).toEqual([info({})]);
});

test.each([
  ["parameters: { password: hunter2, weight: 1 }", { parameters: { weight: 1 } }],
  ['{"parameters": {".secretAccessKey": "hunter2", "weight": 1}}', { parameters: { weight: 1 } }],
  ["parameters:\n  password: >\n    hunter2\n", { parameters: {} }],
  ['["override://0.0.0.0/a.S?password=hunter2&weight=1"]', ["override://0.0.0.0/a.S?weight=1"]],
])("the rule %j stays a rule", async (text, expected) => {
  expect(((await storable([text])) as string[]).map((rule) => parse(rule))).toEqual([expected]);
});

test("a broken rule with a password is left out", async () => {
  expect(await storable(["parameters: {password: hunter2"])).toEqual([]);
});

test("what holds no secret stays as it is", async () => {
  const items = [
    "passport-service",
    "conditions:\n  -   method = resetPassword => host = 1.2.3.4 # why\n",
    "tri://h:1/a?",
  ];
  expect(await storable(items)).toEqual(items);
  const query = fc.stringMatching(/^[a-c=&?%,中]*$/);
  await fc.assert(
    fc.asyncProperty(query, query, async (before, after) => {
      const url = `dubbo://h:1/a.S?${before}&${after}`;
      expect(
        await storable([url, `dubbo://h:1/a.S?${before}&password=x${before.replaceAll("&", "")}&${after}`]),
      ).toEqual([url, url]);
    }),
    { seed: 1 },
  );
});
