import type { Annotation } from "../../model/annotation.js";
import { CodegenError } from "../../model/codegen-error.js";
import type { InputFile } from "../../model/input-file.js";
import type { JavaClass } from "../../model/java-class.js";
import { classType, type JavaType } from "../../model/java-type.js";
import { annotate, annotateBounds, declaredAnnotations, typeAnnotations } from "./annotations.js";
import { Attributes } from "./attributes.js";
import { ByteReader, ClassFormatError, malformed } from "./byte-reader.js";
import { ConstantPool } from "./constant-pool.js";
import { initializersOf } from "./initializers.js";
import { Access, isInstanceMethod, readMembers, toField, toMethod } from "./members.js";
import { binaryName, parseClassSignature } from "./signature.js";

const MAGIC = 0xcafebabe;
/** The supertypes that a source does not write out. */
const IMPLIED = new Set(["java.lang.Object", "java.lang.Enum", "java.lang.Record"]);

interface Header {
  readonly reader: ByteReader;
  readonly pool: ConstantPool;
  readonly flags: number;
  /** With slashes. */
  readonly name: string;
}

/** Reads the declarations in a class file of any version (JVMS chapter 4). */
export function readClassFile(file: InputFile): JavaClass {
  return parse(file, ({ reader, pool, flags, name }) => {
    const superIndex = reader.u2();
    const superName = superIndex === 0 ? "java/lang/Object" : pool.className(superIndex);
    const erased = [superName, ...reader.list(() => pool.className(reader.u2()))];
    const fields = readMembers(reader, pool);
    const methods = readMembers(reader, pool);
    const attributes = new Attributes(reader, pool);

    const kind = kindOf(flags, superName);
    const initializerOf = initializersOf(kind === "record" ? [] : methods, name);
    const signature = attributes.signature();
    const { typeParameters, supertypes } =
      signature === undefined
        ? { typeParameters: [], supertypes: erased.map((each) => classType(binaryName(each))) }
        : parseClassSignature(signature);
    const onTypes = typeAnnotations(attributes);
    const [superclass, ...interfaces] = supertypes.map(
      (type, index) =>
        annotate(
          type,
          [],
          onTypes.filter(({ target }) => target === `supertype ${index}`),
        ).type,
    );
    return {
      name: binaryName(name),
      annotations: declaredAnnotations(attributes),
      kind,
      outer: outerOf(name, attributes),
      abstract: kind === "class" && (flags & Access.ABSTRACT) !== 0,
      typeParameters: annotateBounds(typeParameters, onTypes),
      superclass: isImplied(superclass) ? undefined : superclass,
      interfaces: kind === "annotation" ? [] : interfaces,
      fields: fields
        .filter((field) => !(field.flags & Access.ENUM))
        .map((field) => ({ ...toField(field), initializer: () => initializerOf(field) })),
      methods: methods.filter(isInstanceMethod).map(toMethod),
      constructors: isImplied(superclass)
        ? undefined
        : methods.filter((method) => method.name === "<init>").map((method) => toMethod(method).parameters),
      enumConstants: fields
        .filter((field) => field.flags & Access.ENUM)
        .map((field) => ({ name: field.name, annotations: declaredAnnotations(field.attributes) })),
      location: { file: file.path },
    };
  });
}

/** The annotations of a `package-info` or a `module-info`, whose names are not those of classes. */
export function readInfoFile(file: InputFile): { name: string; annotations: Annotation[] } {
  return parse(file, ({ reader, pool, name }) => {
    reader.skip(2); // The superclass.
    reader.skip(reader.u2() * 2); // The interfaces.
    readMembers(reader, pool);
    readMembers(reader, pool);
    return { name, annotations: declaredAnnotations(new Attributes(reader, pool)) };
  });
}

/** The name that a class file gives itself, with slashes. */
export function readClassName(file: InputFile): string {
  return parse(file, ({ name }) => name);
}

function parse<T>(file: InputFile, rest: (header: Header) => T): T {
  const reader = new ByteReader(file.read());
  try {
    if (reader.u4() !== MAGIC) malformed("it does not start with CAFEBABE");
    reader.skip(4); // The version: later ones only add attributes.
    const pool = new ConstantPool(reader);
    return rest({ reader, pool, flags: reader.u2(), name: pool.className(reader.u2()) });
  } catch (cause) {
    if (!(cause instanceof ClassFormatError)) throw cause;
    throw new CodegenError(`this class file cannot be read: ${cause.message}`, { file: file.path });
  }
}

function kindOf(flags: number, superName: string): JavaClass["kind"] {
  if (flags & Access.ANNOTATION) return "annotation";
  if (flags & Access.INTERFACE) return "interface";
  if (flags & Access.ENUM) return "enum";
  return superName === "java/lang/Record" ? "record" : "class";
}

function isImplied(type: JavaType | undefined): boolean {
  return type?.kind === "class" && IMPLIED.has(type.name);
}

/** A `$` in a name proves nothing, so this asks the table of inner classes. */
function outerOf(name: string, attributes: Attributes): string | undefined {
  const { pool } = attributes;
  const entries = attributes.list("InnerClasses", (reader) => reader.list(() => reader.u2(), 4));
  const [, index = 0] = entries.find(([inner = 0]) => pool.className(inner) === name) ?? [];
  const outer = index === 0 ? undefined : pool.className(index);
  return outer !== undefined && name.startsWith(`${outer}$`) ? binaryName(outer) : undefined;
}
