import { create } from "@bufbuild/protobuf";
import {
  type MethodDescriptorProto,
  MethodDescriptorProtoSchema,
  MethodOptionsSchema,
  type ServiceDescriptorProto,
  ServiceDescriptorProtoSchema,
} from "@bufbuild/protobuf/wkt";
import { parseOptionStatement } from "./parse-option.js";
import type { Reader } from "./reader.js";

export function parseService(reader: Reader): ServiceDescriptorProto {
  const service = create(ServiceDescriptorProtoSchema);
  const written = reader.declare(service, reader.expect("service"));
  written.parts.name = reader.name("the service's name");
  service.name = written.parts.name.text;
  reader.body(written, () => {
    if (reader.at("option")) written.options.push(parseOptionStatement(reader));
    else service.method.push(parseMethod(reader));
  });
  return service;
}

function parseMethod(reader: Reader): MethodDescriptorProto {
  const method = create(MethodDescriptorProtoSchema);
  const written = reader.declare(method, reader.expect("rpc"));
  written.parts.name = reader.name("the method's name");
  method.name = written.parts.name.text;

  function parseMessageType(part: "input" | "output", streaming: "clientStreaming" | "serverStreaming"): string {
    reader.expect("(");
    if (reader.accept("stream")) method[streaming] = true;
    written.parts[part] = reader.peek();
    const name = reader.typeName("a message type");
    reader.expect(")");
    return name;
  }

  method.inputType = parseMessageType("input", "clientStreaming");
  reader.expect("returns");
  method.outputType = parseMessageType("output", "serverStreaming");
  if (reader.at("{")) {
    method.options = create(MethodOptionsSchema);
    reader.body(written, () => written.options.push(parseOptionStatement(reader)));
  } else {
    written.last = reader.expect(";");
  }
  return method;
}
