/** Compiled by nestjs.test.ts. */
import { DubboReference, DubboService } from "@dubbo-ts/runtime/nestjs";
import { type User, UserService } from "../../examples/shop/gen/index.js";

@DubboService(UserService, { methods: { find: { timeoutMs: 1 } } })
export class Complete {
  find = (id: bigint): User => ({ id, name: null });
}

// @ts-expect-error: find is missing
@DubboService(UserService)
export class Missing {}

// @ts-expect-error: the id is a bigint
@DubboService(UserService)
export class Mistyped {
  find = (_id: string): null => null;
}

export class Misspelt {
  // @ts-expect-error: there is no such method
  @DubboReference(UserService, { methods: { fnid: {} } }) users: unknown;
}
