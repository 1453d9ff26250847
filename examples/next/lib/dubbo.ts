import { createApp } from "@dubbo-ts/runtime";
import { UserService } from "./gen";

function connect() {
  const app = createApp({ name: "web" });
  const url = process.env.SHOP_URL ?? "dubbo://127.0.0.1:20880";
  return { app, users: app.consume(UserService, { url, timeoutMs: 10_000 }) };
}

/** `next dev` runs this module again after an edit, and each new app would keep connections of its own. */
const cache = globalThis as { dubbo?: ReturnType<typeof connect> };

/** Connects at the first request, so that `next build` needs no provider. */
export function dubbo() {
  cache.dubbo ??= connect();
  return cache.dubbo;
}
