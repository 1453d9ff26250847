import type { Serialization } from "../codecs/serialization.js";
import type { Invocation, Invoker, Result } from "../core/invoker.js";
import type { Limits } from "../core/limits.js";
import type { Service } from "../core/service.js";
import type { ExportedService } from "../core/service-table.js";
import { ECHO, GenericMethods } from "./methods.js";

/**
 * Makes a provided service answer `$invoke`, `$invokeAsync` and `$echo`. It stands outside `next`'s filters, so that
 * they see the real method and its typed arguments. As in Java, `$echo` never reaches them.
 */
export function genericProvider(
  service: Service,
  next: Invoker,
  limits: Limits,
  serialization: Serialization,
): Pick<ExportedService, "invoker" | "undeclared"> {
  let methods: GenericMethods | undefined;
  let translator: Promise<Invoker> | undefined;
  const genericMethods = (): GenericMethods => {
    methods ??= new GenericMethods();
    return methods;
  };

  async function answer(invocation: Invocation): Promise<Result> {
    if (invocation.method.localName === ECHO)
      return { value: invocation.args[0], exception: undefined, attachments: {} };
    translator ??= import("./translator.js").then(
      ({ Translator }) => new Translator(service, next, genericMethods(), limits, serialization),
    );
    return (await translator).invoke(invocation);
  }

  return {
    invoker: { invoke: (invocation) => (invocation.method.generic ? answer(invocation) : next.invoke(invocation)) },
    undeclared: (name, descriptor) =>
      genericMethods().find(name, descriptor) ??
      (service.generic && descriptor !== undefined ? genericMethods().described(name, descriptor) : undefined),
  };
}
