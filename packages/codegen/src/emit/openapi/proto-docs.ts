import type { DescMessage } from "@bufbuild/protobuf";
import type { ProtoService } from "../../model/proto-api.js";
import { ProtoSource } from "../../model/proto-source.js";
import { type Docs, docsOf } from "./docs.js";

/** The comments of a service, and of every message that its methods reach. */
export function protoDocs({ descriptor, name, localNames }: ProtoService): Docs {
  const sources = new Map<object, ProtoSource>();
  const sourceOf = ({ file }: Pick<DescMessage, "file">): ProtoSource => {
    const source = sources.get(file) ?? new ProtoSource(file);
    sources.set(file, source);
    return source;
  };
  const messages = new Set(descriptor.methods.flatMap(({ input, output }) => [input, output]));
  for (const { fields } of messages) for (const { message } of fields) if (message !== undefined) messages.add(message);
  return docsOf([
    [name, sourceOf(descriptor).comment(descriptor)],
    ...descriptor.methods.map((method) => [
      `${name}#${localNames.get(method.name)}`,
      sourceOf(descriptor).comment(method),
    ]),
    ...[...messages].flatMap((message) => [
      [message.typeName, sourceOf(message).comment(message)],
      ...message.fields.map((field) => [`${message.typeName}#${field.name}`, sourceOf(message).comment(field)]),
    ]),
  ]);
}
