/** How the Connect suite's runner talks to a peer: messages on stdin and stdout, each after its 32-bit length. */
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";

export async function* fromRunner(schema) {
  let buffer = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    buffer = Buffer.concat([buffer, chunk]);
    while (buffer.length >= 4 && buffer.length >= 4 + buffer.readUInt32BE(0)) {
      const end = 4 + buffer.readUInt32BE(0);
      yield fromBinary(schema, buffer.subarray(4, end));
      buffer = buffer.subarray(end);
    }
  }
}

export function toRunner(schema, fields): void {
  const message = toBinary(schema, create(schema, fields));
  const length = Buffer.alloc(4);
  length.writeUInt32BE(message.length);
  process.stdout.write(Buffer.concat([length, message]));
}

/** The suite's lists of headers as attachments. HTTP allows repeated values to be joined. */
export function toAttachments(headers = []) {
  return Object.fromEntries(
    headers.map(({ name, value }) =>
      /-bin$/i.test(name) ? [name.slice(0, -4), Buffer.from(value[0], "base64")] : [name, value.join(", ")],
    ),
  );
}

export function toHeaders(attachments) {
  return Object.entries(attachments).map(([name, value]) =>
    typeof value === "string"
      ? { name, value: [value] }
      : { name: `${name}-bin`, value: [Buffer.from(value).toString("base64").replace(/=+$/, "")] },
  );
}

export const pem = (bytes: Uint8Array) => Buffer.from(bytes).toString();
