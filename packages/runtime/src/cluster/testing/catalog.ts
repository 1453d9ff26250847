import { defineService } from "../../descriptors/java-service.js";
import { JavaException } from "../../schema/java-exception.js";
import { Schema } from "../../schema/schema.js";
import type { LongMode } from "../../schema/spec.js";

export class SoldOut extends JavaException {
  static override readonly className = "com.acme.SoldOut";
}

const TYPES = {
  "com.acme.Item": { fields: { id: "long", name: "String", tags: "java.util.List<String>" } },
  "com.acme.Color": { enum: ["RED", "GREEN"] },
  "com.acme.SoldOut": { extends: "java.lang.RuntimeException", exception: SoldOut },
};

/** A service whose method `find` returns the given type. */
export function returning(returns: string, long?: LongMode) {
  return defineService(new Schema(TYPES, long), { name: "com.acme.Catalog", methods: { find: { returns } } });
}
