import type { Target } from "../../core/protocol.js";
import type { Method } from "../../core/service.js";
import { defineService } from "../../descriptors/java-service.js";
import { Schema } from "../../schema/schema.js";
import type { Reference } from "../reference.js";

export const Greeter = defineService(new Schema({}), {
  name: "com.acme.Greeter",
  methods: { greet: { params: { name: "String" }, returns: "String" }, ping: {} },
});

export const [greet, ping] = Greeter.methods as [Method, Method];

/** A Reference whose endpoints only record that they were opened and closed. */
export function fakeReference(params: Record<string, string> = {}) {
  const targets: Target[] = [];
  const open = new Set<Target>();
  const reference: Reference = {
    service: Greeter,
    interfaceName: Greeter.name,
    params: new Map(Object.entries({ application: "shop", ...params })),
    protocols: new Set(["dubbo", "tri"]),
    refer(target) {
      targets.push(target);
      open.add(target);
      return {
        available: true,
        invoke: async () => ({ value: target.url.port, exception: undefined, attachments: {} }),
        connect: async () => {},
        close: () => void open.delete(target),
      };
    },
  };
  return { reference, targets, open };
}
