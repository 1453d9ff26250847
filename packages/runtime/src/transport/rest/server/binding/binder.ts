import type { Method } from "../../../../core/service.js";
import type { Shape } from "../../../../schema/shape.js";
import type { Route } from "../../wire/routes.js";
import type { ResultKind } from "../negotiate.js";
import type { Input } from "./input.js";

/** Translates between one route's requests and replies and its method's values. */
export interface Binder {
  readonly resultKind: ResultKind;
  /** Undefined for protobuf. */
  readonly resultShape: Shape | undefined;
  /** The simple name of the result's type. */
  readonly resultName: string;
  /** Throws a JsonError or an HttpError that names the parameter. */
  bind(input: Input): unknown[];
  /** Among overloads, the highest fit is called. Negative if the request is not for this method. */
  fit(input: Input): number;
  toJson(result: unknown): string;
}

/** `variables` are those of the route's path. Throws if the route does not suit the method. */
export type BinderFactory = (method: Method, route: Route, variables: readonly string[]) => Binder;
