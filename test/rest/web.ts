/** The services of the Java suite "rest", implemented as its peers implement them. */
import { RpcError } from "@dubbo-ts/runtime";
import { Demo, Library, Meter, Routes, Shelves, Shop } from "../gen/rest/index.js";

const user = (name, age) => ({ name, age, isActive: false });

export const library = {
  find: (id) => ({ id, title: `Book ${id}` }),
  add: (book) => book,
  search: (text, limit, language) => [text, String(limit), language],
  rename: (id, title) => ({ id, title }),
  attachment: (key, context) => context.attachments[key],
  note: (text) => `noted ${text}`,
  burn(id) {
    if (id < 0) throw new Error("no such book");
  },
};

const demo = {
  helloString: (name) => `Hello ${name}`,
  helloUserInt: ({ title, name }, count) => `Hello ${title}. ${name}, ${count}`,
  addLongLong: (a, b) => a + b,
  addLongLongLong: (a, b, c) => a + b + c,
  user: (value) => value,
  values: (value) => value,
  numbers: (value) => value,
  map: (value) => value,
  convert: (color, date, day, ratio, any) => ({ big: 0n, color, date, day, ratio, any }),
  later: async (name) => `Hello ${name}`,
  nothing() {},
  secret: () => "secret",
  fail(kind) {
    throw kind === "bug" ? new Error("the password is 123") : new RpcError(kind, `${kind.toUpperCase()} : no`);
  },
  respond(how, { http: { response } }) {
    if (how === "redirect") return response.redirect("/elsewhere");
    response.status = 202;
    response.setHeader("x-reply", how);
    return how;
  },
  attachment(key, context) {
    context.responseAttachments["x-reply"] = "seen";
    return context.attachments[key];
  },
  async *count(to) {
    for (let n = 1; n <= Math.abs(to); n++) yield user("n", n);
    if (to < 0) throw new RpcError("not_found", "NOT_FOUND : no");
  },
};

const routes = {
  ...Object.fromEntries(
    Routes.methods.map(({ localName, arity }) => [
      localName,
      (...args) => [localName, ...args.slice(0, arity)].map(String).join(" "),
    ]),
  ),
  part: (file, note) => `part ${Buffer.from(file)} ${note}`,
  bytes: (body) => body,
};

const shop = {
  find: user,
  create: (value) => value,
  search: (value) => value,
  whoami: (name, theme) => `${name} ${theme}`,
  all: (params) => params,
  open: () => "open",
  entity(name, { http }) {
    http.response.status = 203;
    http.response.setHeader("x-reply", name);
    return user(name, 1);
  },
  forget({ http }) {
    http.response.status = 204;
  },
  result: () => user("Ann", 1),
  composed: (user) => user,
  posted: (user) => user,
};

export function provideWeb(app) {
  app.provide(Demo, demo);
  app.provide(Routes, routes);
  app.provide(Shop, shop);
  app.provide(Shelves, { find: (query) => query });
  app.provide(Meter, { echo: (reading) => reading });
  app.provide(Library, library);
  return app;
}
