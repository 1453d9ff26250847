import { OBJECT } from "../../../schema/jdk-types.js";
import type { ListShape } from "../../../schema/shape.js";
import { Fault, misfit } from "../../fault.js";
import { ClassLayout, type Output } from "../stream/output.js";
import type { Codecs } from "./codec.js";
import { HANDLES } from "./jdk-values.js";
import { ListCodec, writeItems } from "./list.js";

const HANDLE = new ClassLayout(`${HANDLES}.EnumSetHandler`, ["type", "objects"]);
const CLASS = new ClassLayout("java.lang.Class", ["name"]);
/** What a raw `EnumSet` and an `EnumSet<E extends Enum<E>>` hold. */
const ANY_ENUM = new Set([OBJECT, "java.lang.Enum"]);

/** Java cannot build an `EnumSet` from a list. It takes an object that names the enum beside the constants. */
export class EnumSetCodec extends ListCodec {
  readonly #shape: ListShape;
  readonly #codecs: Codecs;

  constructor(shape: ListShape, codecs: Codecs) {
    super(shape, codecs);
    this.#shape = shape;
    this.#codecs = codecs;
  }

  override write(output: Output, value: unknown): void {
    if (!Array.isArray(value)) throw misfit("an array", value);
    const { element } = this.#shape;
    const className: unknown = ANY_ENUM.has(element.className) ? value[0]?.$class : element.className;
    if (typeof className !== "string") throw new Fault("an EnumSet of no declared enum needs a constant with a $class");
    output.enterUnshared();
    output.writeObjectStart(HANDLE);
    output.enterUnshared();
    output.writeObjectStart(CLASS);
    output.writeString(className);
    output.leaveUnshared();
    output.enterUnshared();
    writeItems(output, "[object", this.#codecs.of(element), false, value);
    output.leaveUnshared();
    output.leaveUnshared();
  }
}
