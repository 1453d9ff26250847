import { createApp } from "@dubbo-ts/runtime";
import { fromJson, httpStatusOf, toJson } from "@dubbo-ts/runtime/json";
import express, { type ErrorRequestHandler } from "express";
import { NotFoundException, OrderService, UserService } from "./gen/index.js";

const url = process.env.SHOP_URL ?? "dubbo://127.0.0.1:20880";
const dubbo = createApp({ name: "gateway" });
const users = dubbo.consume(UserService, { url, timeoutMs: 10_000 });
const orders = dubbo.consume(OrderService, { url, timeoutMs: 10_000 });

const web = express().use(express.json());

web.get("/users/:id", async (request, response) => {
  response.json(toJson(await users.find(...fromJson(UserService, "find", [request.params.id]))));
});

web.post("/orders", async (request, response) => {
  response.status(201).json(toJson(await orders.place(...fromJson(OrderService, "place", [request.body]))));
});

const answerError: ErrorRequestHandler = (error, _request, response, _next) => {
  // Express's own errors, such as that for a malformed body, have a status.
  const status: number = error instanceof NotFoundException ? 404 : (error.statusCode ?? httpStatusOf(error));
  // The message of a failure may name your hosts.
  if (status >= 500) console.error(error);
  response.status(status).json({ message: status < 500 ? error.message : "The shop is not available" });
};
web.use(answerError);

await dubbo.start();
web.listen(Number(process.env.PORT ?? 3000), "127.0.0.1");
