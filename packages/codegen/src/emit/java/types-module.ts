import type { Constant } from "../../model/annotation.js";
import { type ApiClass, type ApiConstants, isAbstract, type LongMode, type Slot } from "../../model/api.js";
import { isMessage } from "../../model/class-fields.js";
import { isNullable } from "../../model/constraints.js";
import type { EmitContext, ExportGroup, GeneratedModule } from "../../model/generated-module.js";
import { type ClassType, erasureOf, type JavaType, variablesOf } from "../../model/java-type.js";
import { PRIMITIVES } from "../../model/jdk-types.js";
import { packageOf } from "../../model/naming.js";
import { once } from "../../model/once.js";
import { allFieldsOf, containerAmong, formOf, lineageOf } from "../../model/type-form.js";
import { LINE_WIDTH, printLiteral } from "../literal.js";
import { literalKey, memberKey, stringLiteral } from "../syntax.js";
import { docLines } from "./javadoc.js";
import { classProperty, unionMembers } from "./subclass-union.js";
import { type JavaOutput, TypePrinter } from "./type-printer.js";

interface Member {
  readonly doc: readonly string[];
  readonly name: string;
  readonly type: string;
}

/** Writes `types.ts`: every class, enum, exception and constant. */
export class TypesModule {
  readonly #output: JavaOutput;
  readonly #render: EmitContext["render"];
  readonly #printer: TypePrinter;
  readonly #fieldTypes = new Map<JavaType, string>();

  constructor(output: JavaOutput, { render }: EmitContext) {
    this.#output = output;
    this.#render = render;
    this.#printer = new TypePrinter(output);
  }

  emit(source: string): GeneratedModule {
    const { classes, constants } = this.#output.api;
    // An exception's class must follow its superclass.
    const ordered = new Set(
      [...classes.values()].flatMap((each) => (each.form === "exception" ? lineageOf(each, classes).reverse() : each)),
    );
    const blocks = [
      ...[...ordered].map((each) => this.#class(each)),
      ...constants.map((each) => this.#constants(each)),
    ];
    const imports = this.#printer.imports.statements().map((statement) => `${statement}\n`);
    return {
      path: "types.ts",
      source,
      code: [imports.join(""), ...blocks].filter(Boolean).join("\n"),
      exports: [
        ...[...classes.values()].map(exportsOf),
        ...constants.map(({ declaration, localName }) => ({
          package: packageOf(declaration.name),
          values: [localName],
          types: [],
        })),
      ],
    };
  }

  #class(target: ApiClass): string {
    const { declaration, form, localName, subtypes, fieldsName } = target;
    const head = {
      doc: docLines(declaration),
      name: localName,
      className: stringLiteral(declaration.name),
      typeParameters: this.#printer.parameters(declaration.typeParameters),
    };
    if (form === "exception") return this.#exception(target, head);
    if (form === "enum") {
      const constants = declaration.enumConstants.map((each) => ({
        doc: docLines(each),
        type: stringLiteral(each.name),
      }));
      return this.#alias(head, constants);
    }
    if (form === "container") {
      // Unlike `Record`, an index signature may mention the alias that it defines.
      const type = this.#printer
        .type(containerAmong(target.supertypes) as ClassType)
        .replace(/^(?:globalThis\.)?Record<string, (.*)>$/, "{ [key: string]: $1 }");
      return this.#alias(head, [{ doc: [], type }]);
    }
    if (subtypes.length === 0) return this.#interface(target, head);
    const members = unionMembers(target, this.#output.api.classes, this.#printer).map((type) => ({ doc: [], type }));
    const fields =
      fieldsName === undefined ? "" : `\n${this.#interface(target, { ...head, doc: [], name: fieldsName })}`;
    return this.#alias(head, members) + fields;
  }

  #alias(head: { name: string }, members: readonly Omit<Member, "name">[]): string {
    const type = members.map((member) => member.type).join(" | ") || "never";
    const fits = type.length + head.name.length + "export type  = ;".length <= LINE_WIDTH;
    const isShort = members.length <= 1 || (fits && members.every(({ doc }) => doc.length === 0));
    return this.#render("java-union", { ...head, type, members: isShort ? [] : members });
  }

  #interface(target: ApiClass, head: object): string {
    const { declaration, declared, substitute, subtypes } = target;
    const { classes } = this.#output.api;
    const ancestors = lineageOf(target, classes).slice(1);
    const hidden = ancestors
      .flatMap((ancestor) => ancestor.fields)
      .filter((field) => target.fields.some((own) => own.declaration.name === field.declaration.name));
    // Of a type with an index signature, `Omit` leaves nothing else.
    const repeats = hidden.length > 0 && ancestors.some((ancestor) => this.#lacksParent(ancestor));
    const slots = repeats ? allFieldsOf(target, variablesOf(declaration.typeParameters), classes) : target.fields;
    const fields = slots.map((field) => this.#field(field));
    const isOpen = subtypes.length === 0 && isAbstract(declaration) && (declared || substitute);
    if (isOpen) fields.unshift({ doc: [], name: "$class", type: "string" });
    else if (subtypes.length === 0 && substitute) fields.unshift({ doc: [], ...classProperty(target, declared) });
    if (isOpen || this.#lacksParent(target)) fields.push({ doc: [], name: "[field: string]", type: "unknown" });
    let parent = this.#parent(target);
    if (hidden.length > 0) parent = `${this.#printer.imports.global("Omit")}<${parent}, ${keyUnion(hidden)}>`;
    return this.#render("java-interface", { extends: parent, fields, ...head });
  }

  #lacksParent({ declaration: { superclass } }: ApiClass): boolean {
    return superclass !== undefined && this.#output.api.missing.some(({ name }) => name === erasureOf(superclass));
  }

  #exception(target: ApiClass, head: object): string {
    const isProperty = (field: Slot): boolean => !isMessage(field);
    const all = lineageOf(target, this.#output.api.classes)
      .reverse()
      .flatMap(({ fields }) => fields.filter(isProperty));
    const fields = target.fields.filter(isProperty).map((field) => this.#field(field));
    const pick = `${this.#printer.imports.global("Pick")}<${target.localName}, ${keyUnion(all)}>`;
    return this.#render("java-exception", {
      ...head,
      extends: this.#parent(target) || this.#printer.runtime("JavaException", "values"),
      fields,
      init: fields.length === 0 ? "" : `${this.#printer.runtime("JavaExceptionInit")}<${pick}>`,
    });
  }

  /** Empty if the superclass is not generated. */
  #parent({ declaration, supertypes }: ApiClass): string {
    const type = declaration.superclass && supertypes[1];
    const form = type && formOf(type, this.#output.api.classes);
    if (type === undefined || form?.kind !== "generated") return "";
    return (form.target.fieldsName ?? form.target.localName) + this.#printer.arguments(type, form.args);
  }

  #field(slot: Slot): Member {
    const { declaration, localName, type, initial } = slot;
    const isPrimitive = PRIMITIVES.has(erasureOf(type));
    const notes = initial && initial.value === undefined ? [unevaluatedNote(slot, isPrimitive)] : [];
    const text = once(this.#fieldTypes, type, () => this.#printer.value(type));
    // `Init` lets a number, a boolean or a bigint be left out, and whatever can be null. The exceptions are marked.
    // A marked enum could no longer index a table of its constants.
    const isOptional =
      isPrimitive || (initial?.value !== undefined && this.#output.api.classes.get(erasureOf(type))?.form !== "enum");
    const isMarked = !isNullable(type) && text !== "unknown" && isOptional !== /^(?:number|boolean|bigint)$/.test(text);
    const marked = isMarked ? `${this.#printer.runtime(isOptional ? "Defaulted" : "Mandatory")}<${text}>` : text;
    return { doc: docLines(declaration, notes), name: memberKey(localName), type: marked };
  }

  #constants({ declaration, localName, fields }: ApiConstants): string {
    const standsAlone = !localName.endsWith("Constants") || declaration.name.endsWith("Constants");
    return this.#render("java-constants", {
      doc: standsAlone ? docLines(declaration) : [],
      name: localName,
      className: stringLiteral(declaration.name),
      constants: fields.map((field) => ({
        doc: docLines(field),
        name: literalKey(field.name),
        value: printLiteral(
          erasureOf(field.type) === "long" ? asLong(field.constant, this.#output.long) : (field.constant ?? ""),
        ),
      })),
    });
  }
}

function unevaluatedNote({ type }: Slot, isPrimitive: boolean): string {
  const outcome = isPrimitive ? "it is zero" : isNullable(type) ? "it is null" : "the value is refused";
  return `Its Java initializer cannot be evaluated: if the field is left out, ${outcome}.`;
}

/** A constant that `number` would round stays a bigint. */
function asLong(value: Constant | undefined, mode: LongMode): Constant {
  if (mode === "string") return String(value);
  return mode === "number" && Number.isSafeInteger(Number(value)) ? Number(value) : BigInt(value ?? 0);
}

function keyUnion(fields: readonly Slot[]): string {
  return [...new Set(fields.map(({ localName }) => stringLiteral(localName)))].join(" | ");
}

function exportsOf({ declaration, form, localName, fieldsName }: ApiClass): ExportGroup {
  const names = fieldsName === undefined ? [localName] : [localName, fieldsName];
  const isValue = form === "exception";
  return { package: packageOf(declaration.name), values: isValue ? names : [], types: isValue ? [] : names };
}
