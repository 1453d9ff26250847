import {
  NotFoundException,
  type OrderServiceServer,
  type UserServiceClient,
  type UserServiceServer,
} from "./gen/index.js";

const NAMES = new Map([
  [1n, "Ada"],
  [9007199254740993n, "李雷"],
]);

export function findUser(id: bigint): { id: bigint; name: string } {
  const name = NAMES.get(id);
  if (name === undefined) throw new NotFoundException(`no user has the id ${id}`, { id });
  return { id, name };
}

export const userService: UserServiceServer = { find: findUser };

export function orderService(users: UserServiceClient): OrderServiceServer {
  return {
    async place(order, context) {
      // The lifetime is the caller's signal and deadline: this call ends when nobody waits for the order.
      const buyer = await users.find(order.buyerId, context.lifetime);
      return { ...order, buyer, status: "PLACED", placedAt: new Date().toISOString().slice(0, 19) };
    },
  };
}
