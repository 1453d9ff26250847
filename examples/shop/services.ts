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

export const userService: UserServiceServer = {
  find(id) {
    const name = NAMES.get(id);
    if (name === undefined) throw new NotFoundException(`no user has the id ${id}`, { id });
    return { id, name };
  },
};

export function orderService(users: UserServiceClient): OrderServiceServer {
  return {
    async place(order, { signal }) {
      const buyer = await users.find(order.buyerId, { signal });
      return { ...order, buyer, status: "PLACED", placedAt: new Date().toISOString().slice(0, 19) };
    },
  };
}
