import { createApp } from "@dubbo-ts/runtime";
import { getReferenceToken } from "@dubbo-ts/runtime/nestjs";
import type { INestApplication } from "@nestjs/common";
import { Test } from "@nestjs/testing";
import { AppModule } from "./app.module";
import { NotFoundException, OrderService, UserService } from "./gen";

/** Stands in for Java. Its clients call it in process, with the copying and the checks of a real call. */
const fake = createApp({ name: "fake-shop", server: false });
fake.provide(UserService, {
  find(id) {
    if (id !== 9007199254740993n) throw new NotFoundException("no such user", { id });
    return { id, name: "Ada" };
  },
});
fake.provide(OrderService, { place: (order) => ({ ...order, status: "PLACED" }) });

let nest: INestApplication;
const get = async (path: string) => fetch(`${await nest.getUrl()}${path}`);

beforeAll(async () => {
  const module = await Test.createTestingModule({ imports: [AppModule] })
    .overrideProvider(getReferenceToken(UserService))
    .useValue(fake.consume(UserService))
    .overrideProvider(getReferenceToken(OrderService))
    .useValue(fake.consume(OrderService))
    .compile();
  nest = module.createNestApplication();
  await nest.listen(0, "127.0.0.1");
}, 30_000);

afterAll(() => Promise.all([nest.close(), fake.stop()]));

test("a long reaches the browser as text", async () => {
  const response = await get("/users/9007199254740993");
  expect(await response.json()).toEqual({ id: "9007199254740993", name: "Ada" });
});

test("Java's NotFoundException is a 404", async () => {
  expect((await get("/users/2")).status).toBe(404);
});

test("an id that is no long is a 400", async () => {
  expect((await get("/users/two")).status).toBe(400);
});
