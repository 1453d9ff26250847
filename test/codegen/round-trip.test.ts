import { join } from "node:path";
import { createApp } from "@dubbo-ts/runtime";
import { expect, onTestFinished, test } from "vitest";
import { generate } from "../../packages/codegen/src/index.js";
import { workspace, ZOO } from "../../packages/codegen/src/testing/workspace.js";

// biome-ignore lint/suspicious/noThenProperty: the Java class has such a field
const ODD_FIELDS = { constructor: "c", then: "t", __proto___: "p" };

/** Serves a generated service over loopback. The methods that `methods` lacks do nothing. */
async function connect(input: string, name: string, methods: (generated) => object) {
  const space = workspace();
  await generate({ inputs: [input], out: space.path("gen") });
  const generated = await import(space.path("gen/index.ts"));
  const service = generated[name];
  const required = service.methods.filter(({ optional }) => !optional);
  const provider = createApp({ name: "provider", server: { host: "127.0.0.1", port: 0 } });
  const consumer = createApp({ name: "consumer" });
  onTestFinished(() => consumer.stop().then(() => provider.stop()));
  provider.provide(service, {
    ...Object.fromEntries(required.map(({ localName }) => [localName, () => null])),
    ...methods(generated),
  });
  await provider.start();
  const client = consumer.consume(service, { url: `dubbo://127.0.0.1:${provider.address.port}`, timeoutMs: 20_000 });
  return { ...generated, client };
}

test("values arrive as their generated types say", async () => {
  const { client, ZooException_Escaped } = await connect(ZOO, "Zoo", (zoo) => ({
    adopt: (animal) => animal,
    then_: (value) => ({ name: value, map: ODD_FIELDS }),
    list() {
      throw new zoo.ZooException_Escaped("gone", { code: 7, name_: "Rex", animal: { name: "Rex" } });
    },
  }));
  const nulls = { id: null, note: null, born: null, diet: null, portions: null, children: null, tattoo: null };
  const puppy = { $class: "com.acme.zoo.Animal$Puppy", name: "Bo", weeks: 9, note: 3 };
  expect(await client.adopt({ name: "Rex", children: [puppy] })).toEqual({
    ...nulls,
    name: "Rex",
    children: [{ ...nulls, breed: null, ...puppy }],
  });
  expect((await client.then_("a", null)).map).toEqual(ODD_FIELDS);
  const error = await client.list(1).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ZooException_Escaped);
  expect(error).toMatchObject({ message: "gone", code: 7, name_: "Rex", animal: { name: "Rex" } });
  await expect(client.motto()).rejects.toThrow(/motto/);
});

test("so do generic subclasses, containers, an enum behind an interface, and renamed fields of exceptions", async () => {
  let received: unknown[];
  const { client } = await connect(join(ZOO, "../awkward"), "Odd", ({ Failure }) => ({
    boxes(...args) {
      received = args.slice(0, -1);
      return { $class: "odd.PairBox", first: "a", value: 1 };
    },
    delete() {
      throw new Failure("text", { message_: 4, stack_: "s", id: 5n });
    },
  }));
  const open = { $class: "odd.NotSupplied", id: "x", more: 1 };
  const args = [
    { $class: "odd.TextBox", value: "a" },
    null,
    null,
    [[], [[]]],
    open,
    null,
    { $class: "odd.Codes", $: "A" },
    null,
  ];
  expect(await client.boxes(...args)).toEqual({ $class: "odd.PairBox", first: "a", value: 1 });
  expect(received).toEqual(args);
  await expect(client.delete()).rejects.toMatchObject({ message: "text", message_: 4, stack_: "s", id: 5n });
});

test.each(["dubbo", "tri"])(
  "over %s, a caller that holds the base interface reaches the override",
  async (protocol) => {
    const api = (override: string) => `package a;
    interface Crud<ID extends java.io.Serializable> { String get(ID id); }
    interface Users extends Crud<Long> { String get(String name); ${override} }`;
    const space = workspace({ "old/Users.java": api(""), "new/Users.java": api("@Override String get(Long id);") });
    const usersOf = async (name: string) => {
      await generate({ inputs: [space.path(name)], out: space.path("gen", name) });
      return (await import(space.path("gen", name, "index.ts"))).Users;
    };
    const provider = createApp({ name: "provider", server: { host: "127.0.0.1", port: 0 } });
    const consumer = createApp({ name: "consumer" });
    onTestFinished(() => consumer.stop().then(() => provider.stop()));
    provider.provide(await usersOf("new"), { getLong: (id) => `user ${id}`, getString: () => "wrong" });
    await provider.start();
    const url = `${protocol}://127.0.0.1:${provider.address.port}`;
    expect(await consumer.consume(await usersOf("old"), { url, timeoutMs: 20_000 }).getLong(7n)).toBe("user 7");
    expect((await space.run("diff", "./old", "./new")).stdout).toBe("No breaking changes\n");
  },
);
