import { fromJson } from "@dubbo-ts/runtime/json";
import { DubboReference } from "@dubbo-ts/runtime/nestjs";
import { Body, Controller, Get, NotFoundException as HttpNotFound, Param, Post } from "@nestjs/common";
import { NotFoundException, OrderService, type OrderServiceClient, UserService, type UserServiceClient } from "./gen";

const options = { url: process.env.SHOP_URL ?? "dubbo://127.0.0.1:20880", timeoutMs: 10_000 };

@Controller()
export class ShopController {
  constructor(
    @DubboReference(UserService, options) private readonly users: UserServiceClient,
    @DubboReference(OrderService, options) private readonly orders: OrderServiceClient,
  ) {}

  @Get("users/:id")
  async find(@Param("id") id: string) {
    try {
      return await this.users.find(...fromJson(UserService, "find", [id]));
    } catch (error) {
      throw error instanceof NotFoundException ? new HttpNotFound(error.message) : error;
    }
  }

  @Post("orders")
  place(@Body() order: unknown) {
    return this.orders.place(...fromJson(OrderService, "place", [order]));
  }
}
