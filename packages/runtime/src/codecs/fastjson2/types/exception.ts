import { messageOf } from "../../../core/rpc-error.js";
import { zeroOf } from "../../../schema/initial-value.js";
import { JavaException } from "../../../schema/java-exception.js";
import type { Shape } from "../../../schema/shape.js";
import { isAggregateError, isError } from "../../../v8/realms.js";
import { wrappedCauseField } from "../../causes.js";
import { classToSend, describe, messageIfAny, RUNTIME_EXCEPTION, setField, toError } from "../../exceptions.js";
import { clip, Fault, inField, misfit } from "../../fault.js";
import { ensureOrigin, originOf } from "../../origin.js";
import { defineProperty, getProperty, hasProperties, type Properties } from "../../properties.js";
import { FRAME_CLASS, formatFrames, parseFrames } from "../../stack-trace.js";
import type { Input } from "../stream/input.js";
import type { Output } from "../stream/output.js";
import * as Tag from "../stream/tags.js";
import { ClassCodec } from "./class-codec.js";
import { EXTRA } from "./class-fields.js";
import { type Codec, writeTo } from "./codec.js";

/** The declared classes that any error can stand in for. */
const GENERAL_CLASSES: readonly string[] = ["java.lang.Throwable", "java.lang.Exception", RUNTIME_EXCEPTION];
/** The fields of `Throwable`, and the properties that stand for them. */
const NOT_EXTRA: readonly string[] = "detailMessage cause stackTrace suppressedExceptions stack suppressed".split(" ");
/** As in Hessian: the first field of an exception that travels as another class. It holds the true message. */
const STANDS_FOR = "$class:";
/**
 * fastjson2 builds an exception with one of its constructors, and drops what that does not take
 * [ObjectReaderException]. The fields after this one make up for that, and are for Java alone.
 */
const FOR_JAVA = "$java";
/** A constructor is chosen by the names of its parameters. Where they are not known, these may take the message. */
const MESSAGE_PARAMETERS: readonly string[] = ["msg", "errorMessage", "errorMsg", "errMsg", "errMessage", "reason"];
/** What making an Error costs, in the units of `Input.spend`. */
const ERROR_COST = 512;

/** `Throwable` and its subclasses. */
export class ExceptionCodec extends ClassCodec {
  readInstance(input: Input, start: number, sentClass = this.className): JavaException {
    const { position } = input;
    const first = input.peek() === Tag.END ? "" : readName(input);
    if (first.startsWith(STANDS_FOR)) {
      const className = first.slice(STANDS_FOR.length);
      const codec = (this.codecs.throwable as ExceptionCodec).#exceptionCodec(className);
      return codec.#readFields(input, start, className, input.readString());
    }
    input.position = position;
    return this.#readFields(input, start, sentClass, undefined);
  }

  #readFields(input: Input, start: number, className: string, message: string | undefined): JavaException {
    input.spend(ERROR_COST + this.fields.bound.length);
    const error = new (this.shape.exception ?? JavaException)();
    defineProperty(error, "$class", className);
    if (message !== undefined) defineProperty(error, "message", message, false);
    for (const { property, absent } of this.fields.bound) setField(error, property, absent);
    input.enter(start, this, error);
    for (let before = "", forJava = false; !input.skip(Tag.END); ) {
      const name = readName(input);
      forJava ||= name === FOR_JAVA;
      try {
        if (forJava) this.codecs.unknown.read(input);
        else if (name !== before || !input.skip(Tag.NULL)) this.#readField(input, error, name);
      } catch (thrown) {
        throw inField(thrown, name);
      }
      before = name;
    }
    input.leave();
    const frames = formatFrames(originOf(error)?.frames ?? [], input);
    defineProperty(error, "stack", `${className}${error.message === "" ? "" : ": "}${error.message}${frames}`, false);
    return error;
  }

  #readField(input: Input, error: JavaException, name: string): void {
    const { unknown, throwable, schema } = this.codecs;
    const index = this.fields.indexOf(name);
    const field = this.fields.bound[index];
    if (field !== undefined) {
      setField(error, field.property, field.codec.read(input, error, field.property, field.declared));
    } else if (name === "detailMessage") {
      const message = this.codecs.of(schema.resolve("String")).read(input, undefined, undefined, true);
      if (message !== null && !Object.hasOwn(error, "message")) defineProperty(error, "message", message, false);
    } else if (name === "cause" || name === wrappedCauseField(error.$class)) {
      const cause = throwable.read(input);
      if (cause !== null && cause !== error) defineProperty(error, "cause", cause, false);
    } else if (name === "stackTrace") {
      const frames = unknown.read(input);
      if (!Array.isArray(frames)) return;
      input.spend(8 * frames.length);
      ensureOrigin(error).frames = frames.filter(hasProperties).map(toFrame);
    } else if (name === "suppressedExceptions") {
      const suppressed = this.codecs.of(schema.resolve("java.util.List<java.lang.Throwable>")).read(input);
      if (Array.isArray(suppressed) && suppressed.length > 0) defineProperty(error, "suppressed", suppressed);
    } else {
      const value = unknown.read(input, error, name);
      if (index === EXTRA) setField(error, name, value);
    }
  }

  write(output: Output, value: unknown, _holder?: object, key?: unknown): void {
    if (value instanceof JavaException) this.#exceptionCodec(value.$class).#writeError(output, value, key);
    else if (isError(value) && GENERAL_CLASSES.includes(this.className)) this.#writeError(output, value, key);
    else throw misfit(`a ${this.className}`, value);
  }

  #exceptionCodec(className: string): ExceptionCodec {
    const codec = this.codecFor(className);
    if (codec instanceof ExceptionCodec) return codec;
    throw new Fault(
      `expected ${codec === undefined ? `a ${this.className}` : "an exception"}, got a ${clip(className)}`,
    );
  }

  /** An error of JavaScript's has no class of Java's, and keeps its properties to itself. */
  #writeError(output: Output, error: Error, key: unknown): void {
    if (!output.enter(error, this, key)) return;
    const { unknown, throwable } = this.codecs;
    const properties = error as unknown as Properties;
    const className = error instanceof JavaException ? error.$class : undefined;
    const sentClass = error instanceof JavaException ? classToSend(error, output.allowsException) : RUNTIME_EXCEPTION;
    const standsIn = className !== undefined && className !== sentClass;
    const message = sentClass === RUNTIME_EXCEPTION && className !== sentClass ? describe(error) : messageIfAny(error);
    const cause =
      error.cause === undefined || error.cause === null || error.cause === error ? null : toError(error.cause);
    const others = isAggregateError(error) ? error.errors : properties.suppressed;
    const suppressed = Array.isArray(others) && others.length > 0 ? others.map(toError) : undefined;
    const put = (name: string, codec: Codec, value: unknown, property = name, declared = false): void => {
      try {
        output.writeString(name);
        writeTo(output, codec, true, value, error, property, declared);
      } catch (thrown) {
        throw inField(thrown, property);
      }
    };
    output.writeImprovisedType(sentClass);
    output.writeByte(Tag.OBJECT);
    if (standsIn) put(STANDS_FOR + className, unknown, messageOf(error));
    put("detailMessage", unknown, message, "message");
    // What is sent twice has the fields for Java in its second copy alone, or a chain would double at each link.
    const { isCopy } = output;
    const isGeneral = GENERAL_CLASSES.includes(sentClass);
    output.isCopy = isCopy || !isGeneral;
    if (cause !== null) put("cause", throwable, cause);
    put("stackTrace", unknown, (originOf(error)?.frames ?? parseFrames(error)).filter(hasProperties).map(fromFrame));
    output.isCopy = true;
    if (suppressed !== undefined) put("suppressedExceptions", unknown, suppressed);
    output.isCopy = isCopy;

    const { anonymous } = output;
    const { bound } = this.fields;
    const extras =
      className === undefined ? [] : this.fields.extrasOf(properties).filter((name) => !NOT_EXTRA.includes(name));
    output.anonymous ||= standsIn;
    for (const { javaName, property, codec, initial, absent, declared } of bound) {
      const value = getProperty(properties, property);
      put(javaName, codec, value === undefined ? initial() : (value ?? absent), property, declared);
    }
    this.writeExtras(output, properties, extras);
    output.anonymous = anonymous;

    // A name in another case passes the reader's own handling, and then still finds its field.
    if (!isCopy && (!isGeneral || suppressed !== undefined)) {
      put(FOR_JAVA, unknown, null);
      if (suppressed !== undefined) put("SuppressedExceptions", unknown, suppressed);
      if (!isGeneral) {
        const taken = new Set([...bound.map(({ javaName }) => javaName), ...extras].map((name) => name.toLowerCase()));
        const sent = this.codecs.find(sentClass);
        const builtWith = sent?.kind === "object" ? sent.builtWith : undefined;
        const guesses = className === undefined || builtWith !== undefined ? [] : MESSAGE_PARAMETERS;
        const names = guesses.filter((name) => !taken.has(name.toLowerCase()));
        for (const name of ["DetailMessage", ...(taken.has("message") ? ["Message"] : []), ...names]) {
          put(name, unknown, message);
        }
        if (cause !== null) put(wrappedCauseField(sentClass) ?? "Cause", throwable, cause);
        output.isCopy = true;
        for (const [name, type] of Object.entries(builtWith ?? {})) {
          const shape = this.codecs.schema.resolve(type);
          put(name, this.codecs.of(shape), this.#argument(shape, properties, message, cause));
        }
        output.isCopy = isCopy;
      }
    }
    output.writeByte(Tag.END);
    output.leave(this);
  }

  /** What a constructor is likeliest to accept. It only has to return, as the message and the fields are set after it. */
  #argument(shape: Shape, properties: Properties, message: string | null, cause: Error | null): unknown {
    const { schema } = this.codecs;
    if (shape.className === "java.lang.String") return message ?? "";
    if (GENERAL_CLASSES.includes(shape.className)) return cause;
    const kindOf = (each: Shape): string => (each.kind === "scalar" ? each.scalar : each.className);
    const field = this.shape.fields.find((each) => kindOf(each.shape) === kindOf(shape));
    return (field && getProperty(properties, field.property)) ?? zeroOf(shape, schema.long);
  }
}

function readName(input: Input): string {
  const tag = input.readByte();
  return tag === Tag.SYMBOL ? input.readSymbol() : input.nameAfter(tag);
}

function toFrame({
  className,
  declaringClass = className,
  methodName,
  fileName = null,
  lineNumber = 0,
}: Properties): Properties {
  return { $class: FRAME_CLASS, declaringClass, methodName, fileName, lineNumber };
}

function fromFrame({ declaringClass, methodName, fileName, lineNumber }: Properties): Properties {
  return { className: declaringClass ?? "", methodName: methodName ?? "", fileName, lineNumber };
}
