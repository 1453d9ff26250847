import { createMemoryRegistry } from "@dubbo-ts/runtime";
import { expect, test } from "vitest";
import { addMapping } from "../../packages/runtime/src/registry/mapping.js";
import { connectTo } from "../../packages/runtime/src/registry/testing/registry-contract.js";
import { consumer, Echo, eventually, provider } from "./fixture.js";

const KEY = { kind: "mapping", interfaceName: Echo.name } as const;

/** A connection on which a rival overwrites the first `times` writes, although each is reported as a success. */
async function overwritten(times: number) {
  const connection = await connectTo(createMemoryRegistry());
  let writes = 0;
  return {
    read: (key) => connection.read(key),
    write: (key, text) => connection.write(key, writes++ < times ? "rival" : text),
  };
}

test("a mapping is read back, and written again if a rival has overwritten it", async () => {
  const connection = await overwritten(2);
  await addMapping(connection, Echo.name, "ours");
  expect(await connection.read(KEY)).toBe("rival,ours");
});

test("a mapping that never keeps the name is an error", async () => {
  await expect(addMapping(await overwritten(100), Echo.name, "ours")).rejects.toThrow(
    "others keep changing the mapping of test.Echo",
  );
});

test("a provider puts its name back into the mapping, for as long as it is online", async () => {
  const registry = createMemoryRegistry();
  const rival = await connectTo(registry);
  const becomes = (text: string) => eventually(async () => expect(await rival.read(KEY)).toBe(text));
  const { app } = await provider(registry, "a", { name: "first" });
  await rival.write(KEY, "rival");
  await becomes("rival,first");

  await provider(registry, "b", { name: "second" });
  await app.offline();
  await rival.write(KEY, "rival");
  await becomes("rival,second");

  await app.online();
  await rival.write(KEY, "rival,second");
  await becomes("rival,second,first");
});

test("a consumer keeps an application that the mapping has lost, also when another is added", async () => {
  const registry = createMemoryRegistry();
  const [center, lost] = [
    await connectTo(registry),
    { registerMode: "instance", metadataReport: createMemoryRegistry() },
  ];
  // Like Java's providers, these do not repair the mapping that the consumer reads.
  for (const name of ["a", "b", "c"]) await provider(registry, name, { ...lost, name });
  await center.write(KEY, "a,b");
  const { reaches } = await consumer(registry);
  await reaches("a", "b");
  await center.write(KEY, "a");
  await center.write(KEY, "a,c");
  await reaches("a", "b", "c");
});
