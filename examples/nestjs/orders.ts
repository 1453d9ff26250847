import type { Context } from "@dubbo-ts/runtime";
import { DubboReference, DubboService } from "@dubbo-ts/runtime/nestjs";
import { type Order, OrderService, UserService, type UserServiceClient } from "../shop/gen/index.js";

@DubboService(OrderService)
export class Orders {
  constructor(@DubboReference(UserService, { timeoutMs: 10_000 }) private readonly users: UserServiceClient) {}

  async place(order: Order, context: Context): Promise<Order> {
    return { ...order, buyer: await this.users.find(order.buyerId, context.lifetime), status: "PLACED" };
  }
}
