/** node:http2 is the oracle: the same bytes must mean the same to it and to the engine. */
import { once } from "node:events";
import { connect as connectHttp2 } from "node:http2";
import { connect } from "node:net";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Http2Client } from "./client.js";
import { HeaderList } from "./hpack/encoder.js";
import { huffmanLength, readHuffman, writeHuffman } from "./hpack/huffman.js";
import { block, frame, integer, listen, RawPeer, request, setting, text, uint32 } from "./testing/raw-peer.js";
import { echoed, engineServer, nodeServer, OPTIONS } from "./testing/servers.js";

const LEGIBLE = [...Array(256).keys()].filter((code) => code > 32 && code !== 127).map((c) => String.fromCharCode(c));
const value = fc.oneof(
  fc.constantFrom("", "a", "a b", "application/grpc"),
  fc.string({ unit: fc.constantFrom(...LEGIBLE), maxLength: 40 }),
  fc.stringMatching(/^[a-z0-9]{1,30}$/).chain((word) => fc.constantFrom(2, 9, 70).map((times) => word.repeat(times))),
);
const name = fc.oneof(fc.constantFrom("x-a", "x-b"), fc.stringMatching(/^x-[a-z0-9_.-]{1,20}$/));
const headers = fc.dictionary(name, value, { maxKeys: 5, noNullPrototype: true });
const body = fc
  .tuple(fc.uint8Array({ minLength: 1, maxLength: 7 }), fc.constantFrom(0, 1, 100, 16_384, 16_385, 65_535, 150_000))
  .map(([pattern, length]) => Buffer.alloc(length, pattern));

/** Plays the same writes to both servers, and expects the same requests, resets and fate of the connection. */
async function comparer() {
  const served = [{}, {}];
  const ports = await Promise.all(
    [engineServer, nodeServer].map((serve, side) =>
      listen((socket) => {
        const requests = served[side];
        serve(socket, (id, received) => Object.assign(requests, { [id]: received }));
      }),
    ),
  );
  const fates = new Set();
  const play = async (side, writes) => {
    served[side] = {};
    const peer = RawPeer.dial(ports[side]);
    const steps = [];
    for (const write of writes) {
      // A connection error shows as a GOAWAY, which Node.js does not always follow by hanging up.
      peer.onFrame = ({ type }) => type === "GOAWAY" && peer.socket.destroy();
      peer.send(write);
      await peer.sync();
      await peer.sync();
      if (peer.gone) break;
      const resets = peer.frames.filter(({ type }) => type === "RST_STREAM").map(({ id }) => id);
      steps.push({ served: { ...served[side] }, resets: [...new Set(resets)] });
    }
    const outcome = { steps, gone: peer.gone };
    peer.socket.destroy();
    return outcome;
  };
  const compare = async (writes) => {
    const [ours, theirs] = await Promise.all([play(0, writes), play(1, writes)]);
    expect(ours).toEqual(theirs);
    const { served: requests = {}, resets = [] } = ours.steps.at(-1) ?? {};
    if (ours.gone) fates.add("hung up");
    if (resets.length > 0) fates.add("reset");
    if (Object.keys(requests).length > 0) fates.add("served");
  };
  return { compare, fates };
}

function huffman(plain) {
  const coded = Buffer.alloc(huffmanLength(plain));
  writeHuffman(plain, coded, 0);
  return Buffer.concat([integer(128, 127, coded.length), coded]);
}

function endsInSpace(coded) {
  try {
    return /[ \t]$/.test(readHuffman(coded, 0, coded.length));
  } catch {
    return false;
  }
}

test("unlike node:http2, the engine keeps a value with a space at its edge, such as the text of a status", async () => {
  let headers = {};
  const onRequest = (_id, received) => ({ headers } = received);
  const peer = RawPeer.dial(await listen((socket) => engineServer(socket, onRequest)));
  peer.send(frame("HEADERS", 5, 1, request("/", { "x-a": " a " })));
  await peer.sync();
  expect(headers["x-a"]).toBe(" a ");
});

test("HPACK: any blocks, valid or not, give the headers that node:http2 reads", async () => {
  const { compare, fates } = await comparer();
  const string = (source) => fc.tuple(source, fc.constantFrom(text, huffman)).map(([plain, write]) => write(plain));
  const kind = fc.constantFrom([0x40, 63], [0x40, 63], [0, 15], [0x10, 15]);
  // cookie, user-agent, accept-encoding, the newest entry of the dynamic table, and :path.
  const index = fc.constantFrom(32, 58, 16, 32, 58, 16, 62, 4);
  const odd = fc.constantFrom(["X-A", "1"], ["te", "gzip"], ["te", "trailers"], ["connection", "close"], [":x", "1"]);
  const valid = fc.oneof(
    fc.tuple(kind, string(name), string(value)).map(([[bits], ...texts]) => Buffer.concat([Buffer.of(bits), ...texts])),
    fc
      .tuple(kind, index, string(value))
      .map(([[bits, mask], at, one]) => Buffer.concat([integer(bits, mask, at), one])),
    fc.constantFrom(16, 19, 62, 62, 63, 64).map((at) => integer(128, 127, at)),
  );
  const doubtful = fc.oneof(
    odd.map((field) => block([field])),
    fc.constantFrom("x-a\n", "x y", "x-é").map((key) => block({ [key]: "1" })),
    fc.constantFrom("a\nb", "a\0b", "a\x7fb", "a\tb").map((one) => block({ "x-a": one })),
    fc.constantFrom(0, 70, 200, 2 ** 30).map((at) => integer(128, 127, at)),
    fc
      .uint8Array({ minLength: 1, maxLength: 6 })
      .map((bytes) => Buffer.concat([huffman("xxxxxxxx").subarray(1), bytes]))
      .filter((coded) => !endsInSpace(coded))
      .map((coded) => Buffer.concat([Buffer.of(0), text("x-coded"), integer(128, 127, coded.length), coded])),
  );
  const resize = fc.constantFrom(...Array(12).fill([]), [0], [100], [4096], [0, 4096], [4097]);
  const fields = fc.array(fc.oneof({ weight: 12, arbitrary: valid }, doubtful), { maxLength: 5 });
  const blocks = fc.array(fc.tuple(resize, fields, fc.integer({ min: 1, max: 2 })), { minLength: 1, maxLength: 5 });
  const seeds = [
    ["x-one", "1"],
    ["x-two", "2"],
    ["x-three", "3"],
  ];
  await fc.assert(
    fc.asyncProperty(blocks, async (drawn) => {
      const all = drawn.flatMap(([sizes, parts, times]) =>
        Array(times).fill(Buffer.concat([...sizes.map((size) => integer(0x20, 31, size)), request("/"), ...parts])),
      );
      const first = Buffer.concat([request("/"), block(seeds, 0x40)]);
      await compare([first, ...all].map((bytes, at) => frame("HEADERS", 5, 2 * at + 1, bytes)));
    }),
    { seed: 1, numRuns: 150 },
  );
  expect([...fates].sort()).toEqual(["hung up", "reset", "served"]);
});

test("frames: any interleaving of streams and control frames has the outcome that it has with node:http2", async () => {
  const { compare, fates } = await comparer();
  const padding = fc.option(fc.nat(255), { nil: undefined });
  const pad = (bytes, payload) =>
    bytes === undefined ? payload : Buffer.concat([Buffer.of(bytes), payload, Buffer.alloc(bytes)]);
  const flagOf = (bytes) => (bytes === undefined ? 0 : 8);
  // A body of the wrong length resets its stream (RFC 9113, 8.1.1). From Node.js 22 on the oracle hangs up instead.
  const lengths = Number.parseInt(process.versions.node, 10) < 22 ? ["0", "3", "x"] : ["x"];
  const opening = fc.record({
    headers,
    padding,
    priority: fc.boolean(),
    cuts: fc.array(fc.nat(60), { maxLength: 3 }),
    length: fc.constantFrom(undefined, undefined, undefined, ...lengths),
  });
  const opened = (id, { headers: others, padding: bytes, priority, cuts, length }, end) => {
    const whole = request("/", { ...others, ...(length && { "content-length": length }) });
    const bounds = [0, ...cuts.sort((a, b) => a - b), whole.length];
    return bounds.slice(1).map((to, at) => {
      const [piece, last] = [whole.subarray(bounds[at], to), at === cuts.length ? 4 : 0];
      if (at > 0) return frame("CONTINUATION", last, id, piece);
      const payload = pad(bytes, Buffer.concat([Buffer.alloc(priority ? 5 : 0), piece]));
      return frame("HEADERS", last | end | flagOf(bytes) | (priority ? 0x20 : 0), id, payload);
    });
  };
  const sound = fc.oneof(
    fc.uint8Array({ minLength: 8, maxLength: 8 }).map((bytes) => frame("PING", 0, 0, bytes)),
    fc.tuple(fc.integer({ min: 0x20, max: 255 }), fc.nat(255), fc.nat(9)).map((parts) => frame(...parts)),
    fc.integer({ min: 1, max: 9999 }).map((bytes) => frame("WINDOW_UPDATE", 0, 0, uint32(bytes))),
    fc.integer({ min: 1, max: 30 }).map((id) => frame("PRIORITY", 0, id, Buffer.alloc(5))),
    fc
      .tuple(fc.constantFrom(1, 2, 3, 4, 5, 6, 99), fc.constantFrom(0, 1, 2, 16_384, 2 ** 24, 2 ** 31))
      .map((pair) => frame("SETTINGS", 0, 0, setting(...pair))),
  );
  const broken = fc.constantFrom(
    ...["DATA", "HEADERS", "PRIORITY", "RST_STREAM", "CONTINUATION", "PUSH_PROMISE"].map((type) => frame(type, 4, 0)),
    ...["PING", "SETTINGS", "WINDOW_UPDATE", "GOAWAY"].map((type) => frame(type, 0, 0, Buffer.alloc(3))),
    ...["PING", "GOAWAY"].map((type) => frame(type, 0, 1, Buffer.alloc(8))),
    ...["DATA", "RST_STREAM", "WINDOW_UPDATE"].map((type) => frame(type, 0, 99, uint32(8))),
    ...[0, 2 ** 31 - 1].map((bytes) => frame("WINDOW_UPDATE", 0, 0, uint32(bytes))),
    frame("HEADERS", 5, 100, request("/")),
    frame("HEADERS", 0, 99, request("/")),
    frame("HEADERS", 12, 99, Buffer.of(200, 0x82)),
    frame("HEADERS", 4, 99, Buffer.alloc(16_385)),
  );
  const step = fc.oneof(
    { weight: 6, arbitrary: fc.record({ open: opening, end: fc.nat(1) }) },
    {
      weight: 8,
      arbitrary: fc.record({ on: fc.nat(), data: fc.uint8Array({ maxLength: 4 }), padding, end: fc.nat(1) }),
    },
    { weight: 3, arbitrary: fc.record({ on: fc.nat(), trailers: headers }) },
    { weight: 2, arbitrary: fc.record({ on: fc.nat(), reset: fc.constantFrom(2, 8, 999) }) },
    { weight: 4, arbitrary: fc.record({ bytes: sound }) },
    { weight: 1, arbitrary: fc.record({ bytes: broken }) },
  );
  // Frames after a stream's end are left to h2spec: node:http2 overlooks some that the RFC calls errors.
  const script = (steps) => {
    const open = [];
    let nextId = 1;
    return steps.flatMap((one) => {
      if (one.bytes) return [one.bytes];
      const id = one.open ? nextId : open[one.on % open.length];
      if (id === undefined) return [];
      if (one.open) nextId += 2;
      else open.splice(open.indexOf(id), 1);
      if (one.end === 0) open.push(id);
      if (one.open) return [Buffer.concat(opened(id, one.open, one.end))];
      if (one.data) return [frame("DATA", one.end | flagOf(one.padding), id, pad(one.padding, one.data))];
      return [one.reset ? frame("RST_STREAM", 0, id, uint32(one.reset)) : frame("HEADERS", 5, id, block(one.trailers))];
    });
  };
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 3, maxLength: 14 }), (steps) => compare(script(steps))),
    { seed: 2, numRuns: 150 },
  );
  expect([...fates].sort()).toEqual(["hung up", "reset", "served"]);
});

const exchanges = fc.array(fc.record({ headers, body, trailers: fc.option(headers, { nil: undefined }) }), {
  minLength: 1,
  maxLength: 5,
});
const settings = fc.record({
  headerTableSize: fc.constantFrom(0, 64, 300, 4096, 65_536),
  initialWindowSize: fc.constantFrom(2000, 65_535, 2 ** 20),
});
const digest = ({ headers: head, body: bytes, trailers }) => ({
  headers: echoed(head),
  body: bytes.toString("latin1"),
  trailers: echoed(trailers ?? {}),
});

test("the engine serves a client of node:http2, whatever its settings", async () => {
  const port = await listen(engineServer);
  const call = async (session, sent) => {
    const stream = session.request({ ":method": "POST", ...sent.headers }, { waitForTrailers: !!sent.trailers });
    const got = {};
    stream.on("wantTrailers", () => stream.sendTrailers(sent.trailers)).end(sent.body);
    stream.on("response", (head) => Object.assign(got, { headers: head }));
    stream.on("trailers", (trailers) => Object.assign(got, { trailers }));
    got.body = Buffer.concat(await stream.toArray());
    expect(digest(got)).toEqual(digest(sent));
  };
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(settings, exchanges), { minLength: 1, maxLength: 3 }), async (rounds) => {
      const session = connectHttp2(`http://127.0.0.1:${port}`);
      await once(session, "localSettings");
      for (const [changed, all] of rounds) {
        await new Promise((resolve) => session.settings(changed, resolve));
        await Promise.all(all.map((sent) => call(session, sent)));
      }
      await new Promise((resolve) => session.close(resolve));
    }),
    { seed: 3, numRuns: 25 },
  );
});

test("the engine calls a server of node:http2, with lists of headers that come and go in its table", async () => {
  const port = await listen(nodeServer);
  const call = async (client, list, sent) => {
    const [got, chunks] = [{}, []];
    const code = await new Promise((onClose) => {
      const stream = client.open({
        onResponse: (head) => Object.assign(got, { headers: head }),
        onData: (chunk) => chunks.push(chunk),
        onEnd: (trailers) => Object.assign(got, { trailers }),
        onDrain() {},
        onClose,
      });
      stream.sendHeaders(list, { "x-other": "1" });
      stream.write(sent.body);
      if (sent.trailers) stream.endWithHeaders(undefined, sent.trailers);
      else stream.end();
    });
    const expected = digest({ ...sent, headers: { ...sent.headers, "x-other": "1" } });
    expect([code, digest({ ...got, body: Buffer.concat(chunks) })]).toEqual([0, expected]);
  };
  const pseudo = { ":method": "POST", ":scheme": "http", ":authority": "test", ":path": "/" };
  await fc.assert(
    fc.asyncProperty(exchanges, fc.array(fc.nat(), { minLength: 4, maxLength: 16 }), async (all, picks) => {
      const socket = connect({ host: "127.0.0.1", port, noDelay: true });
      const client = new Http2Client(socket, OPTIONS, { onSettings() {}, onGoaway() {}, onEnded() {} });
      const lists = all.map((sent) => new HeaderList({ ...pseudo, ...sent.headers }));
      await Promise.all(picks.map((pick) => call(client, lists[pick % all.length], all[pick % all.length])));
      client.close();
      await once(socket, "close");
    }),
    { seed: 4, numRuns: 25 },
  );
});
