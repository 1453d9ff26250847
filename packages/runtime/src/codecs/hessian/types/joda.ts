/** Joda-Time's values, which travel field by field. Their chronology, which has the zone, arrives empty. */
import type { ScalarShape } from "../../../schema/shape.js";
import { jodaContent, jodaTypeOf } from "../../joda-values.js";
import { hasProperties } from "../../properties.js";
import { ClassLayout } from "../stream/output.js";
import { NULL } from "../stream/tags.js";
import type { Codec, Codecs } from "./codec.js";
import { longCodec } from "./primitives.js";
import { Form, ValueObjectCodec } from "./value-object.js";

const ISO_CHRONOLOGY = new ClassLayout("org.joda.time.chrono.ISOChronology$Stub", []);

export function jodaCodec(shape: ScalarShape, codecs: Codecs): Codec {
  const { className } = shape;
  const { field, format } = jodaTypeOf(shape);
  const content = field === "iValues" ? codecs.of(codecs.schema.resolve("int[]")) : longCodec("bigint", true);
  const chronology: Codec = {
    read: (input) => codecs.unknown.read(input),
    write(output) {
      // A local value restores its own chronology, and before 3.3 Java cannot read the stub.
      if (field === "iLocalMillis") return output.writeTag(NULL);
      output.enterUnshared();
      output.writeObjectStart(ISO_CHRONOLOGY);
      output.leaveUnshared();
    },
  };
  const fields = { [field]: content, ...(!/\.(?:Instant|Duration)$/.test(className) && { iChronology: chronology }) };
  const form = new Form(className, fields, ([held]: [never]) => ((held ?? null) === null ? undefined : format(held)));
  return new ValueObjectCodec(`a ${className}`, codecs.unknown, [form], (output, value) => {
    // Code from a generator that did not know these classes has them as `unknown`, and sends their fields.
    if (hasProperties(value) && value.$class === className) return codecs.unknown.write(output, value);
    form.write(output, [jodaContent(shape, value), undefined].slice(0, form.codecs.length));
  });
}
