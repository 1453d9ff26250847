/** Between Java's `StackTraceElement`s and the text of `error.stack`. */
import type { Budget } from "./expansion.js";
import { hasProperties, type Properties } from "./properties.js";

export const FRAME_CLASS = "java.lang.StackTraceElement";

/** The JVM's own default. */
const MAX_FRAMES = 1024;
const NATIVE_METHOD = -2;

/** One line for each frame, as Java prints them. Frames may be shared, so their text is paid for. */
export function formatFrames(frames: readonly unknown[], budget: Budget): string {
  let text = "";
  for (const frame of frames.slice(0, MAX_FRAMES)) {
    const { declaringClass, methodName, fileName, lineNumber } = hasProperties(frame) ? frame : ({} as Properties);
    const file = textOf(fileName) || "Unknown Source";
    const line = typeof lineNumber === "number" && lineNumber >= 0 ? `:${lineNumber}` : "";
    const place = lineNumber === NATIVE_METHOD ? "Native Method" : file + line;
    const entry = `\n    at ${textOf(declaringClass)}.${textOf(methodName)}(${place})`;
    budget.spend(entry.length >> 2);
    text += entry;
  }
  return text;
}

/** The frames of an error that was thrown in JavaScript. */
export function parseFrames(error: Error): Properties[] {
  const stack = textOf(error.stack);
  const message = textOf(error.message);
  const found = stack.indexOf(message);
  const lines = stack.slice(found < 0 ? 0 : found + message.length).split("\n", MAX_FRAMES);
  return lines.filter((line) => line.startsWith("    at ")).map((line) => parseFrame(line.slice("    at ".length)));
}

/** `async Type.method (file:line:column)`, or the place alone. */
function parseFrame(text: string): Properties {
  const open = text.endsWith(")") ? text.indexOf(" (") : -1;
  const callee = open < 0 ? "<anonymous>" : text.slice(0, open).replace(/^async /, "");
  const place = open < 0 ? text.replace(/^async /, "") : text.slice(open + 2, -1);
  const position = /:(\d{1,9}):\d{1,9}$/.exec(place);
  const dot = callee.lastIndexOf(".");
  return {
    $class: FRAME_CLASS,
    declaringClass: dot < 0 ? "<js>" : callee.slice(0, dot),
    methodName: callee.slice(dot + 1),
    fileName: place.slice(0, position?.index),
    lineNumber: Number(position?.[1] ?? -1),
  };
}

function textOf(value: unknown): string {
  return typeof value === "string" ? value : "";
}
