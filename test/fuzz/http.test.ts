import { expect, test } from "vitest";
import { serveStore } from "../limits/fixture.js";
import { fuzz, mutationOf, TRIPPED } from "./text.js";

const PART = 'Content-Disposition: form-data; name="next.name"\r\n\r\na';

test.each([
  ["application/json", '{"name":"a","next":{"class":"test.Node","sizes":[1,2.0]},"any":{1:[true,1e3,null]}}'],
  ["application/yaml", "name: a\nnext: &n {sizes: [1, 2]}\nany:\n  - *n\n  - !!str 1.50\n"],
  ["application/xml", '<node name="a"><next><sizes>1</sizes><sizes>2</sizes></next><any><b>&amp;</b></any></node>'],
  ["application/x-www-form-urlencoded", "name=a%20b&next.sizes[1]=2&sizes=1,2&any=x"],
  ["multipart/form-data; boundary=b", `--b\r\n${PART}\r\n--b--\r\n`],
])("a damaged body of %s is served or refused, and is never the server's fault", async (type, sample) => {
  const { port } = await serveStore();
  const post = async (body) => {
    const headers = { "content-type": type, accept: "application/json" };
    const reply = await fetch(`http://127.0.0.1:${port}/test.Store/node`, { method: "POST", headers, body });
    const text = await reply.text();
    expect(reply.status, text).toBeLessThan(500);
    expect(text).not.toMatch(TRIPPED);
    if (!reply.ok) throw new Error(text);
  };
  await fuzz(mutationOf(sample), post, 100);
});
