/** Dubbo 3.0 and 3.1 send no exception, but a status whose details hold the first lines of its stack trace. */
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import type { RpcError } from "../../../core/rpc-error.js";
import type { Method } from "../../../core/service.js";
import { JavaException } from "../../../schema/java-exception.js";

const DEBUG_INFO = "type.googleapis.com/google.rpc.DebugInfo";
const STACK_ENTRIES = 1;
/** What `Throwable.toString` gives: the class, and the first line of the message if there is one. */
const HEADLINE = /^((?:[\p{L}\p{N}_$]+\.)+[\p{L}\p{N}_$]+)(?:: (.*))?$/su;

/** The exception that a status stands for, with its class and message but without its fields; or else the status. */
export function describedException(status: RpcError, method: Method): Error {
  if (method.format !== "java" || method.kind !== "unary" || status.code !== "unknown") return status;
  const [, $class, firstLine] = HEADLINE.exec(headlineOf(status)) ?? [];
  if ($class === undefined || $class === "org.apache.dubbo.rpc.RpcException") return status;
  // A failure of the framework has a stack trace too, but a text of its own. Java cuts a text short at 1 KiB.
  const text = status.peerMessage ?? "";
  const isOwnText =
    firstLine === undefined ? text === "unknown" || text === "" : text.startsWith(firstLine.slice(0, 1024));
  if (!isOwnText) return status;
  const message = firstLine === undefined ? undefined : firstLine.length > text.length ? firstLine : text;
  const shape = method.schema.find($class);
  const generated = shape?.kind === "object" ? shape.exception : undefined;
  return generated === undefined ? new JavaException(message, { $class }) : new generated(message);
}

/** Empty if there is none that can be read. */
function headlineOf({ details }: RpcError): string {
  const info = details.find(({ typeUrl }) => typeUrl === DEBUG_INFO);
  if (info === undefined) return "";
  try {
    const reader = new BinaryReader(info.value);
    const [field, type] = reader.tag();
    return field === STACK_ENTRIES && type === WireType.LengthDelimited ? reader.string() : "";
  } catch {
    return "";
  }
}
