/** Requests that go both to Java Dubbo 3.3 and to us. A body without a content type is JSON. */
import { expect } from "vitest";

const type = (name) => ({ "content-type": name });
const accept = (name) => ({ headers: { accept: name } });
const json = (body, headers = {}) => ({ body, headers });
const form = (body, headers = {}) => ({ body, headers: { ...type("application/x-www-form-urlencoded"), ...headers } });
const preflight = (origin, method) => ({ headers: { origin, "access-control-request-method": method } });
const multipart = (...parts) => ({
  headers: type("multipart/form-data; boundary=B"),
  body: `${parts.map(([head, text]) => `--B\r\nContent-Disposition: form-data; ${head}\r\n\r\n${text}\r\n`).join("")}--B--\r\n`,
});

const USER = '{"name":"Ann","age":3,"active":true,"tags":["a","b"],"scores":{"x":1},"friend":{"name":"Bo"}}';
const VALUES = `{"big":-9223372036854775808,"ratio":0.1,"small":0.1,"letter":"é","price":1.50,"huge":123456789012345678901234567890,
  "color":"GREEN","date":"2024-02-29 13:30:00.12","day":"2024-02-29","moment":"2024-02-29T13:30:00.123456789",
  "instant":"2024-02-29T13:30:00Z","offset":"2024-02-29T13:30:00+08:00","zoned":"2024-07-01T13:30:00[Europe/Paris]",
  "duration":"PT1M30S","uuid":"123e4567-e89b-12d3-a456-426614174000","bytes":[1,-2],"numbers":[1,2],
  "any":{"a":[1,2.5,9007199254740993,"x",null,true]}}`;

/** Both answer with the same status, content type, headers of interest and parsed body. */
export const SAME = [
  // The default route
  ["GET /web.Demo/hello?name=world"],
  ["GET /web.Demo/hello/?name=world"],
  ["GET /web.Demo/hello?name=%E4%BD%A0+%26"],
  ["GET /web.Demo/hello"],
  ["GET //web.Demo/./x/../hello?name=a"],
  ["DELETE /web.Demo/hello?name=a"],
  ["POST /web.Demo/hello", json('"world"')],
  ["POST /web.Demo/hello/", json('["Dubbo"]')],
  ["POST /web.Demo/hello?name=query", json("")],
  ["POST /web.Demo/hello", form("name=%E4%BD%A0")],
  ["POST /web.Demo/hello", { body: "plain text", headers: type("text/plain") }],
  ["POST /web.Demo/hi.txt?title=Mr", form("name=Yang", { c: "3" })],
  ["POST /web.Demo/hi", json('{"user":{"title":"Dr","name":"Li"}}', { c: "4" })],
  ["POST /web.Demo/hi", json('[{"title":"Dr","name":"Li"},null]', { c: "4" })],
  ["POST /web.Demo/hi", form("name=Yang")],
  ["GET /web.Demo/hi"],
  ["GET /web.Demo/add?a=9007199254740993&b=2"],
  ["GET /web.Demo/add?a=1&b=2&c=0x10"],
  ["POST /web.Demo/add~ll", json("[9007199254740993,2]")],
  ["POST /web.Demo/add~lll", json('{"a":1,"b":"2"}')],
  ["GET /web.Demo/later?name=soon"],
  ["GET /web.Demo/nothing"],
  ["GET /web.Demo/secret"],
  ["GET /web.Demo/missing"],
  ["GET /WEB.DEMO/hello"],
  ["GET /"],
  // Conversion
  ["POST /web.Demo/user", json(USER)],
  ["POST /web.Demo/user", json(`[${USER}]`)],
  ["POST /web.Demo/user", json('{"nick_name":"A","password":"p","stranger":1,"age":"4"}')],
  ["GET /web.Demo/user?name=Ann&age=3&friend.name=Bo&tags=a&tags=b&scores[x]=1"],
  ["GET /web.Demo/user?user.name=Ann&tags[1]=b&scores.y=2"],
  [`GET /web.Demo/user?user=${encodeURIComponent(USER)}`],
  ["GET /web.Demo/user"],
  ["POST /web.Demo/user", multipart(['name="name"', "Ann"], ['name="age"', "3"])],
  ["POST /web.Demo/values", json(VALUES)],
  [
    "POST /web.Demo/values",
    json('{"big":"12","color":1,"date":1700000000123,"price":"2.50","moment":"2024-02-29 13:30:00"}'),
  ],
  ["POST /web.Demo/numbers", json("[1,2,3]")],
  ["POST /web.Demo/numbers", json("[[1,2,3]]")],
  ["GET /web.Demo/numbers?numbers=1&numbers=2"],
  ["POST /web.Demo/map", json('{"a":"1","b":2}')],
  ["GET /web.Demo/map?a=1&b=2&b=3"],
  ["GET /web.Demo/convert?color=RED&date=2024-02-29+13:30:00&day=2024-02-29&ratio=1e2&flag=true"],
  // Media types
  ["GET /web.Demo/hello?name=a", accept("text/plain")],
  ["GET /web.Demo/hello?name=a", accept("application/xml;q=0.2, text/plain;q=0.9")],
  ["GET /web.Demo/hello?name=a&format=txt"],
  ["GET /web.Demo/hello.txt?name=a&format=json"],
  ["GET /web.Demo/hello.txt?name=a", accept("application/json, */*")],
  ["GET /web.Demo/hello.exe?name=a"],
  ["GET /web.Demo/add.txt?a=1&b=2"],
  ["GET /web.Demo/user?name=Ann", accept("text/html,application/xml;q=0.9,*/*;q=0.8")],
  ["GET /web.Demo/user.xml?name=A%3Cn&age=3&tags=a&tags=b&scores[x]=1&friend.name=Bo"],
  ["GET /web.Demo/hello.yml?name=a"],
  ["GET /web.Demo/numbers.yaml?numbers=1&numbers=2"],
  [
    "POST /web.Demo/user.json",
    {
      body: "<user><name>A&amp;B</name><age>3</age><tags>a,b</tags><scores><entry><key>x</key><value>1</value></entry></scores></user>",
      headers: type("application/xml"),
    },
  ],
  ["POST /web.Demo/user", { body: "<user><name>Ann</name></user>", headers: type("application/xml") }],
  ["POST /web.Demo/user.json", { body: "name: Ann\nage: 3\ntags: [a, b]\n", headers: type("application/yaml") }],
  ["POST /web.Demo/user.json", { body: "x", headers: type("application/pdf") }],
  // Replies
  ["GET /web.Demo/fail?kind=unauthenticated"],
  ["GET /web.Demo/fail?kind=not_found"],
  ["GET /web.Demo/fail?kind=invalid_argument"],
  ["GET /web.Demo/fail?kind=permission_denied"],
  ["GET /web.Demo/fail?kind=unavailable"],
  ["GET /web.Demo/respond?how=later"],
  ["GET /web.Demo/respond?how=redirect"],
  ["GET /web.Demo/count?to=2"],
  ["GET /web.Demo/count?to=-1"],
  // Paths
  ["GET /r/items/new"],
  ["GET /r/items/a%20b%2Fc+d"],
  ["GET /r/items/7/"],
  ["GET /r/items/7.txt"],
  ["GET /r/items/7/8"],
  ["GET /r/files/dubbo-3.jar"],
  ["GET /r/files/a/b/Dubbo-3.jar"],
  ["GET /r/w/ac"],
  ["GET /r/w/any/x"],
  ["GET /r/deep"],
  ["GET /r/deep/a/b/c"],
  ["GET /r/mid/a/b/end"],
  ["GET /r/mid/end"],
  ["GET /r/matrix/golf;color=red,blue;year=2012"],
  ["GET /r/unmapped?name=a"],
  // Conditions
  ["GET /r/verb"],
  ["HEAD /r/verb"],
  ["PATCH /r/verb"],
  ["POST /r/verb"],
  ["OPTIONS /r/query"],
  ["GET /r/params?mode=fast"],
  ["POST /r/params", form("mode=fast")],
  ["GET /r/params?mode=fast&slow=1"],
  ["GET /r/headers", { headers: { "X-Api": "2" } }],
  ["GET /r/headers", { headers: { "x-api": "1" } }],
  ["POST /r/consumes", { body: "a,b", headers: type("text/csv") }],
  ["POST /r/consumes", json('"a"')],
  ["GET /r/produces"],
  ["GET /r/produces?format=json"],
  ["GET /r/produces", accept("application/json")],
  // Sources
  ["GET /r/query?q=tea&page=2&after=9007199254740993"],
  ["GET /r/query?q=tea&page="],
  ["GET /r/query"],
  ["GET /r/cookie", { headers: { cookie: "a=1; session=s-1" } }],
  ["POST /r/form?name=query", form("name=form&n=1&n=2")],
  [
    "POST /r/part",
    multipart(
      ['name="file"; filename="a.txt"\r\nContent-Type: text/plain', "line 1\r\nline 2"],
      ['name="note"', "你好"],
    ),
  ],
  ["POST /r/bytes", { body: Buffer.of(0, 255, 128), headers: type("text/plain") }],
  ["GET /r/w/logo.png.json"],
  // Spring MVC
  ["GET /shop/users/Ann"],
  ["GET /shop/users/Ann?years=40"],
  ["POST /shop/users", json(USER)],
  ["POST /shop/users", form("name=Ann")],
  ["POST /shop/users", json("")],
  ["GET /shop/search?name=Ann&age=3&friend.name=Bo"],
  ["GET /shop/whoami", { headers: { "x-user": "ann", cookie: "theme=dark" } }],
  ["GET /shop/whoami"],
  ["GET /shop/all?a=1&b=2"],
  ["GET /shop/entity/Ann"],
  ["GET /shop/result"],
  ["DELETE /shop/entity"],
  ["POST /shop/composed?v=1", json(USER)],
  ["POST /shop/composed?v=1", form("name=Ann")],
  ["POST /shop/posted", json(USER)],
  ["POST /shop/unused", json(USER)],
  ["POST /web.Shop/search", json('{"name":"Ann"}')],
  // CORS
  ["OPTIONS /shop/open", preflight("https://app.example.com", "PUT")],
  ["PUT /shop/open", { headers: { origin: "https://app.example.com" } }],
  ["OPTIONS /web.Demo/hello", preflight("https://app.example.com", "GET")],
  ["GET /web.Demo/hello?name=a", { headers: { origin: "https://example.org" } }],
  // JAX-RS
  ["GET /library/books/9007199254740993"],
  ["DELETE /library/books/1"],
  ["PUT /library/books/1"],
  ["POST /library/books", json('{"id":1,"title":"T","tags":["a"],"added":1700000000000}')],
  ["POST /library/notes", json('"quoted"')],
  ["POST /library/notes", json('{"a":1}')],
  ["GET /library/search?q=tea", { headers: { lang: "en" } }],
  ["POST /library/rename", form("id=2&title=A+B")],
  ["GET /library/attachment/trace", { headers: { trace: "t-1" } }],
  ["GET /shelves/attic?n=2&unbound=x", { headers: { "x-user": "ann" } }],
  // Protobuf
  [
    "POST /web.meter.Meter/echo~R",
    json('{"totalCount":9007199254740993,"label":"a","samples":[1.5],"raw":"AQI=","stranger":1}'),
  ],
  ["POST /web.meter.Meter/echo~R", json('{"total_count":"7"}')],
];

const NOBODY = '{"active":false,"age":0}';
const HANGS_UP = { code: "ECONNRESET" };

/** The deliberate differences. docs/reference/rest.md gives the reason for each. */
export const DIFFERENT = [
  {
    request: ["POST /web.Demo/hello", json('{"name":"Dubbo"}')],
    java: { text: expect.stringContaining("name") },
    ours: { text: '"Hello Dubbo"' },
  },
  {
    request: ["POST /web.Demo/user", json('{"user":{"name":"Ann"}}')],
    java: { text: NOBODY },
    ours: { text: expect.stringContaining("Ann") },
  },
  { request: ["POST /web.Demo/user", json("null")], java: { text: NOBODY }, ours: { text: "null" } },
  {
    request: [
      "POST /web.Demo/hello",
      {
        body: Buffer.from("c4e3bac3", "hex"),
        headers: { ...type("text/plain; charset=gbk"), accept: "application/json" },
      },
    ],
    java: { text: expect.stringContaining("\ufffd") },
    ours: { text: '"Hello 你好"' },
  },
  { request: ["POST /web.Demo/add", json("[1,2,3]")], java: { status: 500 }, ours: { text: "6" } },
  { request: ["POST /web.Demo/add~ll", json("[1]")], java: { text: "0" }, ours: { status: 400 } },
  {
    request: ["GET /web.Demo/add~ll?a=x"],
    java: { status: 500 },
    ours: { status: 400, text: expect.stringContaining("a: expected a long") },
  },
  { request: ["POST /web.Demo/user", json("{")], java: { status: 500 }, ours: { status: 400 } },
  {
    request: ["POST /web.Demo/user", json('{"age":1.5}')],
    java: { text: '{"active":false,"age":1}' },
    ours: { status: 400 },
  },
  { request: ["POST /web.Demo/values", json('{"color":"BLUE"}')], java: { text: '{"big":0}' }, ours: { status: 400 } },
  {
    request: ["POST /web.Demo/values", json('{"names":{"7":"seven"}}')],
    java: { text: '{"big":0,"names":{7:"seven"}}' },
    ours: { text: '{"big":0,"names":{"7":"seven"}}' },
  },
  { request: ["GET /web.Demo/numbers?numbers=1,2"], java: { status: 500 }, ours: { text: "[1,2]" } },
  {
    request: ["GET /web.Demo/convert?date=1700000000123&ratio=&flag=on"],
    java: { status: 400 },
    ours: { status: 200 },
  },
  {
    request: ["GET /web.Demo/hello.txt?name=a", accept("application/json")],
    java: { type: "text/plain" },
    ours: { type: "application/json" },
  },
  {
    request: ["GET /web.Demo/hello?name=%3Cb%3E", accept("text/html")],
    java: { type: "text/html" },
    ours: { type: "text/plain", text: "Hello <b>" },
  },
  {
    request: ["GET /web.Demo/hello?name=a", accept("application/pdf")],
    java: { status: 415 },
    ours: { status: 200, type: "application/json" },
  },
  {
    request: ["GET /web.Demo/hello.xml?name=a"],
    java: HANGS_UP,
    ours: { text: expect.stringContaining("<result>Hello a</result>") },
  },
  { request: ["GET /r/w/logo.png", accept("application/json")], java: HANGS_UP, ours: { text: '"wildcard"' } },
  {
    request: ["GET /web.Demo/user.yaml?name=Ann"],
    java: { text: expect.stringMatching(/^!!web.User/) },
    ours: { text: "active: false\nage: 0\nname: Ann\n" },
  },
  {
    request: [
      "POST /web.Demo/user.json",
      { body: '<!DOCTYPE user [<!ENTITY e "x">]><user><name>&e;</name></user>', headers: type("text/xml") },
    ],
    java: { status: 500 },
    ours: { status: 400 },
  },
  {
    request: ["GET /web.Demo/fail?kind=bug"],
    java: { status: 500, text: expect.stringContaining("password") },
    ours: { status: 500, text: '{"message":"Internal Server Error","status":"500"}' },
  },
  {
    request: ["GET /web.Demo/fail.txt?kind=not_found"],
    java: { status: 404, type: "text/plain" },
    ours: { status: 404, type: "application/json" },
  },
  {
    request: ["GET /web.Demo/attachment?key=trace", { headers: { trace: "t-1" } }],
    java: { headers: expect.not.objectContaining({ "x-reply": "seen" }) },
    ours: { headers: { "x-reply": "seen" } },
  },
  {
    request: ["GET /web.Demo/count?to=2", accept("text/event-stream")],
    java: { text: expect.stringMatching(/^data:User\(/) },
    ours: { text: expect.stringMatching(/^data:{"active"/) },
  },
  {
    request: ["GET /web.Demo/hello?name=a", { headers: { "tri-service-version": "9" } }],
    java: { status: 200 },
    ours: { status: 404 },
  },
  { request: ["GET /r/items/"], java: { status: 200 }, ours: { status: 404 } },
  { request: ["GET /r/w/abc"], java: { status: 404 }, ours: { status: 200 } },
  { request: ["GET /r/cookie"], java: { status: 500 }, ours: { status: 400 } },
  {
    request: ["POST /r/bytes", { body: Buffer.of(0, 255, 128), headers: type("application/octet-stream") }],
    java: { status: 415 },
    ours: { status: 200, bytes: Buffer.of(0, 255, 128) },
  },
  {
    request: ["OPTIONS /shop/open", preflight("https://example.org", "PUT")],
    java: { status: 403, text: '"Invalid CORS request"' },
    ours: { status: 403, text: expect.stringContaining('"status":"403"') },
  },
];
