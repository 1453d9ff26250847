import type { EmitContext, GeneratedModule } from "../../model/generated-module.js";
import type { ProtoApi } from "../../model/proto-api.js";
import { ProtoSource } from "../../model/proto-source.js";
import { emitMessages } from "./message-module.js";
import { Names } from "./names.js";
import { emitServices } from "./service-module.js";

/** A module of messages for each file, and one of services for each file that has any. */
export function emitProto(api: ProtoApi, context: EmitContext, documented = false): GeneratedModule[] {
  const names = new Names();
  const selected = new Map(api.services.map((service) => [service.descriptor, service]));
  return api.files.flatMap((apiFile) => {
    const file = apiFile.descriptor;
    const source = new ProtoSource(file);
    const services = file.services.flatMap((service) => selected.get(service) ?? []);
    const messages = emitMessages(apiFile, names, source);
    return services.length === 0
      ? [messages]
      : [messages, emitServices({ file, services, source, documented }, names, context)];
  });
}
