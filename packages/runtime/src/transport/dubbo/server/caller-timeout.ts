import type { Attachments } from "../../../core/invoker.js";
import { FASTJSON2, type Frame, SERIALIZATION } from "../wire/frame.js";

/** The string `timeout` in Hessian. */
const TIMEOUT_KEY = Buffer.from("\x07timeout", "latin1");
/** Hessian's tags below this one start a short string. */
const FIRST_OTHER_TAG = 0x20;

/** How long a request's caller waits, if that is known. `start` is where the attachments are in the frame. */
export function callerTimeoutMs(sent: Attachments, frame: Frame, start: number): number | undefined {
  const timeoutMs = Number(sent._TO ?? sent._to ?? (mayBeServiceTimeout(sent, frame, start) ? 0 : sent.timeout));
  return timeoutMs > 0 ? timeoutMs : undefined;
}

/**
 * Up to 2.7.6, Dubbo sends its service's `timeout` even if the method has a longer one [DubboInvoker], so that tells
 * nothing of how long it waits. No request names its release, but before 2.7.4 it names no application. From then on
 * the attachments are those of Dubbo 3, which is known by other marks: up to 3.1.6 its timeout is a number, and from
 * 3.1.11 and 3.2.5 on its ids start at random, not at 0 [Request]. The releases between those pass for old ones.
 */
function mayBeServiceTimeout(sent: Attachments, { flags, idHigh, buffer, end }: Frame, start: number): boolean {
  // fastjson2 came with Dubbo 3.1.
  if ((flags & SERIALIZATION) === FASTJSON2) return false;
  if (sent["remote.application"] === undefined) return true;
  if (idHigh !== 0 || sent.interface === undefined || sent.timeout === undefined) return false;
  // The decoder has turned every number into text, so only the bytes can tell.
  const attachments = buffer.subarray(start, end);
  const key = attachments.indexOf(TIMEOUT_KEY);
  return key < 0 || (attachments[key + TIMEOUT_KEY.length] ?? 0) < FIRST_OTHER_TAG;
}
