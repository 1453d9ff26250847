/** Joda-Time's values. fastjson2 sends three of the classes as those of `java.time`, and the others field by field. */
import type { ScalarShape } from "../../../schema/shape.js";
import { Fault } from "../../fault.js";
import { jodaContent, jodaTypeOf } from "../../joda-values.js";
import { hasProperties, type Properties } from "../../properties.js";
import * as Tag from "../stream/tags.js";
import { asItCame, type Codec, type Codecs } from "./codec.js";

/** `plain` is the codec of the JDK's class of the same kind. */
export function jodaCodec(shape: ScalarShape, codecs: Codecs, plain: Codec): Codec {
  const { className } = shape;
  const { field, format } = jodaTypeOf(shape);
  const name = className.slice(className.lastIndexOf(".") + 1);
  const content = codecs.of(codecs.schema.resolve(field === "iValues" ? "int[]" : "long"));
  const fromFields = ({ [field]: held = 0n }: Properties): unknown => {
    const millis = typeof held === "bigint" || Number.isSafeInteger(held) ? BigInt(held as bigint) : undefined;
    const parts = Array.isArray(held) && held.every(Number.isInteger) ? held : undefined;
    const valid = field === "iValues" ? parts : millis;
    const value = valid === undefined ? undefined : format(valid as never);
    if (value === undefined) throw new Fault(`a ${className} holds no valid value`);
    return value;
  };
  const codec: Codec = {
    read(input, holder, key, declared) {
      const start = input.position;
      if (input.skip(Tag.REFERENCE)) return input.readReference(codec, holder, key, declared);
      if ((input.readType() ?? className) !== className || input.peek() !== Tag.OBJECT) {
        input.position = start;
        return plain.read(input, holder, key, declared);
      }
      // Java leaves out the class where it is the declared one, so only its keys tell such a value from a map.
      const sent = codecs.unknown.read(input);
      const isOwn = hasProperties(sent) && Object.keys(sent).every((each) => each === field || each === "iChronology");
      return isOwn ? fromFields(sent) : asItCame(sent, `a ${className}`, declared);
    },
    write(output, given, holder, key, declared) {
      // Code from a generator that did not know these classes has them as `unknown`, and sends their fields.
      const value = hasProperties(given) && given.$class === className ? fromFields(given) : given;
      if (name.includes("Date")) return plain.write(output, value, holder, key, declared);
      const held = jodaContent(shape, value);
      if (!declared) output.writeImprovisedType(className);
      // Java cannot read the fields that it sends for an Instant, but takes its milliseconds.
      if (name === "Instant") return content.write(output, held);
      output.writeByte(Tag.OBJECT);
      output.writeString(field);
      content.write(output, held, undefined, undefined, true);
      if (name !== "Duration") {
        output.writeString("iChronology");
        output.writeByte(Tag.OBJECT);
        for (const text of ["zoneId", "UTC"]) output.writeString(text);
        output.writeByte(Tag.END);
      }
      output.writeByte(Tag.END);
    },
  };
  return codec;
}
