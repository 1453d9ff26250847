import { expect, test } from "vitest";
import { failureOf } from "../app/fixture.js";
import { type LibraryClient, type LibraryServer, SoldOutException } from "../gen/triple/index.js";
import { collect } from "./probe.js";

export const TOWN = { group: "town", version: "2.0.0" };
const BIG = 2n ** 53n + 1n;

/** Does what the Java suite's LibraryImpl does. */
export const libraryImplementation: LibraryServer = {
  join: (text, number, big) => `${text}/${number}/${big}`,
  describe: () => "nothing",
  describeInt: (number) => `int ${number}`,
  describeString: (text) => `string ${text}`,
  describeStringArray: (texts) => `strings ${texts}`,
  touch() {},
  echo: (book) => book,
  later: async (text) => `${text} later`,
  buy(id) {
    throw new SoldOutException(`售罄: ${id}`, { bookId: id });
  },
  crash(message) {
    throw new Error(message);
  },
  whoCalls({ attachments, responseAttachments }) {
    for (const key of ["Echo-Text", "echo-bytes"]) responseAttachments[key] = attachments[key];
    return attachments["remote.application"];
  },
  async *list(count) {
    for (let id = 0n; id < Math.abs(count); id++) yield { id };
    if (count < 0) throw new Error("the shelf fell");
  },
  async *shout(texts) {
    for await (const text of texts) yield text.toUpperCase();
  },
};

/** What our client must get from any provider of Library. The client's app is named "test". */
export function libraryCases(connect: () => LibraryClient | Promise<LibraryClient>) {
  test("several arguments, objects and futures", async () => {
    const library = await connect();
    const book = { id: BIG, title: "红楼梦", tags: ["a", "b"] };
    expect(await library.join("世界", -7, BIG)).toBe(`世界/-7/${BIG}`);
    expect(await library.echo(book)).toEqual(book);
    expect(await library.later("soon")).toBe("soon later");
  });

  test("overloads", async () => {
    const library = await connect();
    expect(await library.describe()).toBe("nothing");
    expect(await library.describeInt(1)).toBe("int 1");
    expect(await library.describeString(null)).toBe("string null");
    expect(await library.describeStringArray(["a", "b"])).toBe("strings a,b");
  });

  test("void and null", async () => {
    const library = await connect();
    expect(await library.touch()).toBeUndefined();
    expect(await library.echo(null)).toBeNull();
  });

  test("typed exceptions", async () => {
    const library = await connect();
    const soldOut = await failureOf(library.buy(BIG));
    expect(soldOut).toBeInstanceOf(SoldOutException);
    expect(soldOut).toMatchObject({ message: `售罄: ${BIG}`, bookId: BIG });
    expect(await failureOf(library.crash("boom"))).toMatchObject({
      $class: expect.stringMatching(/^java\.lang\.\w+Exception$/),
      message: "boom",
    });
  });

  test("attachments with mixed-case keys and bytes, and the caller's name", async () => {
    const library = await connect();
    const attachments = { "Echo-Text": "a+b %41 é", "echo-bytes": Uint8Array.of(0, 255, 10) };
    let echoed: unknown;
    expect(await library.whoCalls({ attachments, onAttachments: (received) => (echoed = received) })).toBe("test");
    expect(echoed).toMatchObject(attachments);
  });

  test("StreamObserver methods", async () => {
    const library = await connect();
    expect((await collect(library.list(3))).map(({ id }) => id)).toEqual([0n, 1n, 2n]);
    expect((await failureOf(collect(library.list(-1)))).message).toContain("the shelf fell");
    expect(await collect(library.shout(["a", "b"]))).toEqual(["A", "B"]);
  });
}
