import { messageOf } from "../../../core/rpc-error.js";
import { JavaException } from "../../../schema/java-exception.js";
import { isAggregateError, isError } from "../../../v8/realms.js";
import { wrappedCauseField } from "../../causes.js";
import { classToSend, describe, messageIfAny, RUNTIME_EXCEPTION, setField, toError } from "../../exceptions.js";
import { clip, Fault, inField, misfit } from "../../fault.js";
import { ensureOrigin, originOf } from "../../origin.js";
import { defineProperty, getProperty, type Properties } from "../../properties.js";
import { FRAME_CLASS, formatFrames, parseFrames } from "../../stack-trace.js";
import type { Definition, Input, InstanceReader } from "../stream/input.js";
import type { Output } from "../stream/output.js";
import { ClassCodec } from "./class-codec.js";
import { EXTRA } from "./class-fields.js";
import { type Codec, writeTo } from "./codec.js";
import { leftOut } from "./field-access.js";
import { writeItems } from "./list.js";
import { STRING } from "./primitives.js";

const THROWABLE_FIELDS: readonly string[] = ["detailMessage", "cause", "stackTrace", "suppressedExceptions"];
/** The properties that stand for those fields. */
const ERROR_PROPERTIES: readonly string[] = ["cause", "stack", "suppressed"];
/** The declared classes that any error can stand in for. */
const GENERAL_CLASSES: readonly string[] = ["java.lang.Throwable", "java.lang.Exception", RUNTIME_EXCEPTION];
/**
 * An exception that Java would refuse travels as a class that it accepts. A first field, named with this and the
 * true class, holds the true message. Java skips it, and a dubbo-ts consumer restores the exception from it.
 */
const STANDS_FOR = "$class:";
/** What making an Error costs, in the units of `Input.spend`. */
const ERROR_COST = 512;

/** Whether a class that the schema lacks is a `Throwable`, judging by its fields. */
export function isThrowable({ fieldNames }: Definition): boolean {
  return fieldNames.includes("detailMessage") && fieldNames.includes("stackTrace");
}

/** `Throwable` and its subclasses. */
export class ExceptionCodec extends ClassCodec {
  planInstance({ className: sentClass, fieldNames }: Definition): InstanceReader {
    if (sentClass !== this.shape.className && !fieldNames.includes("detailMessage")) {
      throw new Fault(`expected an exception, got a ${clip(sentClass)}`);
    }
    const [first, ...rest] = fieldNames;
    if (!first?.startsWith(STANDS_FOR)) return this.#planFields(sentClass, fieldNames);
    const className = first.slice(STANDS_FOR.length);
    return (this.codecs.throwable as ExceptionCodec)
      .#exceptionCodec(className)
      .#planFields(className, ["detailMessage", ...rest]);
  }

  /** An exception without a cause holds itself, and would get a copy of itself as its cause if it were read again. */
  override adopt(type: unknown, value: unknown): unknown {
    const fits = type instanceof ExceptionCodec && GENERAL_CLASSES.includes(this.shape.className);
    return fits ? value : super.adopt(type, value);
  }

  protected mayBeSubclass({ fieldNames }: Definition): boolean {
    return fieldNames.includes("detailMessage");
  }

  #planFields(className: string, fieldNames: readonly string[]): InstanceReader {
    const causeField = wrappedCauseField(className);
    const order = this.fields.match(fieldNames);
    return (input) => {
      input.spend(ERROR_COST + this.fields.bound.length);
      const error = new (this.shape.exception ?? JavaException)();
      defineProperty(error, "$class", className);
      for (const field of this.fields.bound) setField(error, field.property, leftOut(field));
      input.enter(this, error);
      for (const [place, name] of fieldNames.entries()) {
        try {
          this.#readField(input, error, name, order[place] as number);
        } catch (thrown) {
          throw inField(thrown, name);
        }
      }
      input.leave();
      const wrapped = causeField === undefined ? undefined : Reflect.get(error, causeField);
      if (isError(wrapped) && error.cause === undefined) defineProperty(error, "cause", wrapped, false);
      const frames = formatFrames(originOf(error)?.frames ?? [], input);
      defineProperty(error, "stack", `${className}${error.message === "" ? "" : ": "}${error.message}${frames}`, false);
      return error;
    };
  }

  #readField(input: Input, error: JavaException, name: string, index: number): void {
    const { unknown, throwable, schema } = this.codecs;
    const field = this.fields.bound[index];
    if (field !== undefined) {
      setField(error, field.property, field.codec.read(input, error, field.property));
    } else if (name === "detailMessage") {
      const message = STRING.read(input);
      if (message !== null && !Object.hasOwn(error, "message")) defineProperty(error, "message", message, false);
    } else if (name === "cause") {
      // An exception without a cause holds itself.
      const cause = throwable.read(input);
      if (cause !== null && cause !== error) defineProperty(error, "cause", cause, false);
    } else if (name === "stackTrace") {
      const frames = unknown.read(input);
      if (Array.isArray(frames)) ensureOrigin(error).frames = frames;
    } else if (name === "suppressedExceptions") {
      const suppressed = this.codecs.of(schema.resolve("java.util.List<java.lang.Throwable>")).read(input) as
        | unknown[]
        | null;
      if (suppressed?.length) defineProperty(error, "suppressed", suppressed);
    } else {
      const value = unknown.read(input, error, name);
      if (index === EXTRA) setField(error, name, value);
    }
  }

  write(output: Output, value: unknown): void {
    if (value instanceof JavaException) this.#exceptionCodec(value.$class).#writeError(output, value, value.$class);
    else if (isError(value) && GENERAL_CLASSES.includes(this.shape.className)) this.#writeError(output, value);
    else throw misfit(`a ${this.shape.className}`, value);
  }

  #exceptionCodec(className: string): ExceptionCodec {
    const codec = this.codecFor(className);
    if (codec instanceof ExceptionCodec) return codec;
    throw new Fault(`expected an exception, got a ${clip(className)}`);
  }

  /** An error of JavaScript's has no `className`, and keeps its properties to itself. */
  #writeError(output: Output, error: Error, className?: string): void {
    const { fields, codecs } = this;
    if (!output.enter(error, ExceptionCodec)) return;
    const properties = error as unknown as Properties;
    const causeField = className === undefined ? undefined : wrappedCauseField(className);
    const sentClass = error instanceof JavaException ? classToSend(error, output.allowsException) : RUNTIME_EXCEPTION;
    const marker = className === undefined || className === sentClass ? [] : [STANDS_FOR + className];
    const extras = (className === undefined ? [] : (fields.extrasOf(properties) ?? [])).filter(
      (key) => !ERROR_PROPERTIES.includes(key) && !THROWABLE_FIELDS.includes(key),
    );
    // Java's `getCause` looks nowhere else.
    const causeCopy = causeField !== undefined && error.cause && !extras.includes(causeField) ? [causeField] : [];
    output.writeImprovisedObjectStart(sentClass, [
      ...marker,
      ...THROWABLE_FIELDS,
      ...causeCopy,
      ...fields.names,
      ...extras,
    ]);
    const writeField = (key: string, codec: Codec, value: unknown): void => {
      try {
        writeTo(output, codec, true, value, error, key);
      } catch (thrown) {
        throw inField(thrown, key);
      }
    };
    if (marker.length > 0) writeField("message", STRING, messageOf(error));
    const nameless = sentClass === RUNTIME_EXCEPTION && className !== sentClass;
    writeField("message", STRING, nameless ? describe(error) : messageIfAny(error));
    if (error.cause === undefined || error.cause === null) output.enter(error, ExceptionCodec);
    else writeField("cause", codecs.throwable, toError(error.cause));
    writeUnsharedList(output, `[${FRAME_CLASS}`, codecs.unknown, originOf(error)?.frames ?? parseFrames(error));
    const suppressed = isAggregateError(error) ? error.errors : properties.suppressed;
    writeUnsharedList(output, undefined, codecs.throwable, Array.isArray(suppressed) ? suppressed.map(toError) : []);
    if (causeCopy.length > 0) writeField("cause", codecs.throwable, toError(error.cause));
    for (const field of fields.bound) {
      const value = getProperty(properties, field.property);
      writeField(field.property, field.codec, value === undefined ? leftOut(field) : (value ?? field.absent));
    }
    fields.writeExtras(output, properties, extras);
    output.leave(error, ExceptionCodec);
  }
}

function writeUnsharedList(output: Output, type: string | undefined, codec: Codec, items: readonly unknown[]): void {
  output.enterUnshared();
  writeItems(output, type, codec, true, items);
  output.leaveUnshared();
}
