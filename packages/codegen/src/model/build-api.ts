import { type Api, type ApiClass, type ApiMethod, type ApiService, isAbstract, slotsOf } from "./api.js";
import { constantsOf } from "./class-fields.js";
import { type ClassIndex, unlessUnreadable } from "./class-index.js";
import { initialOf } from "./initial-value.js";
import type { JavaClass, JavaField } from "./java-class.js";
import { classType, erasureOf, type JavaType } from "./java-type.js";
import { findListeners } from "./listeners.js";
import { byName, claimNames, declarationName, packageOf, unusedName, withoutPackage } from "./naming.js";
import { isPersistence } from "./persistence.js";
import { type Renames, SERVICE_SUFFIXES } from "./renames.js";
import type { Selection } from "./selection.js";
import { serviceMethods } from "./service-methods.js";
import type { ServiceUse } from "./service-uses.js";
import { objectForm, TypeClosure } from "./type-closure.js";

type FoundService = Omit<ApiService, "localName" | "uses">;

export interface ApiOptions {
  readonly selection: Selection;
  readonly renames: Renames;
  /** For the services' comments. */
  readonly uses: readonly ServiceUse[];
  /** Whether a class is one that protoc makes, though it was not supplied. */
  readonly isMessage: (name: string) => boolean;
}

/** Finds the services among `offered` and all that they use, and names everything. */
export function buildApi(index: ClassIndex, offered: readonly JavaClass[], options: ApiOptions): Api {
  const { selection, renames, uses } = options;
  const matching = [...new Set(offered)]
    .sort(byName)
    .filter((declaration) => selection.selects(declaration.name) && mayBeService(declaration, index, selection));
  const isAskedFor = ({ name }: JavaClass): boolean => selection.includes(name) || selection.names(name);
  const persistence = new Set(matching.filter((each) => !isAskedFor(each) && isPersistence(each, index)));
  const selected = matching
    .filter((declaration) => !persistence.has(declaration))
    .map((declaration) => ({ declaration, methods: serviceMethods(declaration, index, renames) }));
  const interfaces = selected.filter(({ methods }) => methods.some(({ declaration }) => declaration.abstract));
  const protobuf = new Set(interfaces.filter((service) => takesMessagesOnly(service, index, options)));
  const mixed = interfaces.filter((service) => !protobuf.has(service));
  // As `unknown`, a message would not work on the wire.
  const takesMessage = (method: ApiMethod): boolean =>
    slotsOf(method).some(({ type }) => options.isMessage(erasureOf(type)));
  const candidates = mixed.map((service) => ({
    ...service,
    methods: service.methods.filter((each) => !takesMessage(each)),
  }));
  const wide = closureOf(candidates, index, selection);
  const isCalled = ({ declaration }: FoundService): boolean =>
    selection.names(declaration.name) || !describesValues(declaration, wide, index);
  const found = candidates.filter(isCalled);
  const listeners = findListeners(found, index, renames);
  const onlyListeners = listeners.filter(({ declaration }) => !found.some((each) => each.declaration === declaration));
  const isWide = found.length === candidates.length && onlyListeners.length === 0;
  const closure = isWide ? wide : closureOf([...found, ...onlyListeners], index, selection);
  // An interface without methods may owe that to a base that was not supplied.
  for (const { declaration } of selected.filter((each) => !protobuf.has(each) && isCalled(each))) {
    for (const type of index.supertypes(classType(declaration.name))) closure.require(type, declaration.name);
  }

  const localNames = new Set<string>();
  const chosen = renames.claimTypes(
    found.map(({ declaration }) => declaration.name),
    [...closure.classes.keys()],
    localNames,
  );
  const services = named(
    found,
    localNames,
    ({ declaration }) => baseName(declaration),
    chosen.services,
    SERVICE_SUFFIXES,
  ).map((service) => ({ ...service, uses: uses.filter(({ name }) => name === service.declaration.name) }));
  const classes = nameClasses(closure, index, localNames, chosen.classes);
  const callbacks = named(
    onlyListeners.map((listener) => ({ ...listener, uses: [] })),
    localNames,
    ({ declaration }) => `${baseName(declaration)}Callback`,
    new Map(),
    SERVICE_SUFFIXES,
  );

  const owners = new Map([...services, ...classes].map(({ declaration, localName }) => [declaration, localName]));
  const packages = new Set([...owners.keys()].map(({ name }) => packageOf(name)));
  const isNearby = ({ name }: JavaClass): boolean => {
    const parent = /^(.+\.)const(?:ant)?s?$/.exec(packageOf(name))?.[1];
    return packages.has(packageOf(name)) || (!!parent && [...packages].some((each) => `${each}.`.startsWith(parent)));
  };
  const serviceNames = new Set(services.map(({ declaration }) => declaration.name));
  const holders = index.inputs.filter(
    (each) =>
      !owners.has(each) &&
      (selection.names(each.name) || (isNearby(each) && !selection.excludes(each.name))) &&
      onlyHoldsConstants(each),
  );
  const constants = [...owners.keys(), ...holders]
    .sort(byName)
    .map((declaration) => ({
      declaration,
      fields: serviceNames.has(declaration.name) ? inheritedConstants(declaration, index) : constantsOf(declaration),
    }))
    .filter(({ fields }) => fields.length > 0);
  return {
    services,
    listeners: new Map(
      [...services, ...callbacks]
        .filter((service) => listeners.some(({ declaration }) => declaration === service.declaration))
        .map((service) => [service.declaration.name, service]),
    ),
    classes: withInitials(new Map(classes.map((each) => [each.declaration.name, each])), index),
    constants: named(constants, localNames, ({ declaration }) =>
      owners.has(declaration) ? `${owners.get(declaration)}Constants` : baseName(declaration),
    ),
    annotationTypes: annotationTypes(found, index),
    missing: [...closure.missing.values()].sort(byName),
    protobufServices: [...protobuf]
      .filter(({ declaration }) => !declaration.outer)
      .map(({ declaration }) => declaration.name)
      .concat(
        mixed.flatMap(({ declaration: { name }, methods }) =>
          methods.filter(takesMessage).map((each) => `${name}.${each.declaration.name}()`),
        ),
      ),
    persistence: [...persistence].map(({ name }) => name),
    localNames,
  };
}

function withInitials(classes: Api["classes"], index: ClassIndex): Api["classes"] {
  const result = new Map(classes);
  for (const each of classes.values()) {
    if (!each.fields.some(({ declaration }) => (declaration as JavaField).initializer)) continue;
    const fields = each.fields.map((slot) => ({
      ...slot,
      initial: initialOf(slot.declaration as JavaField, slot.type, index, classes),
    }));
    result.set(each.declaration.name, { ...each, fields });
  }
  return result;
}

function annotationTypes(services: readonly FoundService[], index: ClassIndex): Map<string, JavaClass> {
  const uses = services
    .flatMap(({ declaration, methods }) => [declaration, ...methods.flatMap((each) => [each.declaration, each.owner])])
    .flatMap(({ annotations }) => annotations);
  const types = uses.flatMap(({ name }) => unlessUnreadable(() => index.get(name)) ?? []);
  return new Map(types.map((type) => [type.name, type]));
}

function mayBeService(declaration: JavaClass, index: ClassIndex, selection: Selection): boolean {
  if (declaration.kind !== "interface" || isProtobuf(classType(declaration.name), index)) return false;
  // A generic interface that others extend is there to be inherited.
  const isBase = declaration.typeParameters.length > 0 && index.subtypes(declaration.name).some(isAbstract);
  return !isBase || selection.names(declaration.name);
}

/** What protoc makes of a message: its class, or its `OrBuilder` interface. */
function isProtobuf(type: JavaType, index: ClassIndex): boolean {
  return type.kind === "class" && index.supertypes(type).some(({ name }) => name.startsWith("com.google.protobuf."));
}

function takesMessagesOnly({ methods }: FoundService, index: ClassIndex, { isMessage }: ApiOptions): boolean {
  return methods.every((method) =>
    slotsOf(method).some(({ type }) => isProtobuf(type, index) || isMessage(erasureOf(type))),
  );
}

/** An interface is no service if all that implements it is an enum or a record, or travels as a value. */
function describesValues({ name }: JavaClass, closure: TypeClosure, index: ClassIndex): boolean {
  const implementations = index.subtypes(name).filter((subtype) => !isAbstract(subtype));
  return (
    implementations.length > 0 &&
    implementations.every((each) => each.kind === "enum" || each.kind === "record" || closure.classes.has(each.name))
  );
}

/** Without those that are hidden. */
function inheritedConstants({ name }: JavaClass, index: ClassIndex): JavaField[] {
  const all = index
    .supertypes(classType(name))
    .flatMap((type) => index.get(type.name) ?? [])
    .flatMap(constantsOf);
  return all.filter((field) => all.find((other) => other.name === field.name) === field);
}

function onlyHoldsConstants(declaration: JavaClass): boolean {
  const { kind, fields, methods } = declaration;
  const isHolder = kind === "class" || (kind === "interface" && methods.length === 0);
  return isHolder && fields.every((field) => field.static) && constantsOf(declaration).length > 0;
}

function closureOf(services: readonly FoundService[], index: ClassIndex, selection: Selection): TypeClosure {
  const roots = services
    .flatMap(({ methods }) => methods)
    .flatMap((method) => [
      ...slotsOf(method).map(({ type }) => type),
      ...method.typeParameters.flatMap(({ bounds }) => bounds.slice(0, 1)),
      ...method.throws.map((name) => classType(name)),
    ]);
  // A provider passes on the unchecked exceptions of its API's jar, though no method declares them.
  const isException = (each: JavaClass): boolean =>
    services.length > 0 &&
    !selection.excludes(each.name) &&
    unlessUnreadable(() => objectForm(each, index)) === "exception";
  const isNamedValue = (each: JavaClass): boolean =>
    selection.names(each.name) && each.kind !== "interface" && each.kind !== "annotation" && !onlyHoldsConstants(each);
  const named = index.inputs.filter(isNamedValue).map(({ name }) => classType(name));
  return new TypeClosure(index, [...roots, ...named], index.inputs.filter(isException));
}

function nameClasses(
  closure: TypeClosure,
  index: ClassIndex,
  taken: Set<string>,
  chosen: ReadonlyMap<string, string>,
): ApiClass[] {
  const sorted = [...closure.classes.values()].sort((a, b) => byName(a.declaration, b.declaration));
  const isSubstitutable = ({ name }: { name: string }): boolean => closure.substitutable.has(name);
  return named(sorted, taken, ({ declaration }) => baseName(declaration), chosen).map((each) => {
    const { declaration, form, supertypes, fields, localName } = each;
    const subtypes = isSubstitutable(declaration) ? index.subtypes(declaration.name).filter(isSubstitutable) : [];
    const hasFields = subtypes.length > 0 && form === "object" && declaration.kind !== "interface";
    const fieldsName = hasFields ? unusedName(`${localName}Fields`, (name) => taken.has(name)) : undefined;
    if (fieldsName !== undefined) taken.add(fieldsName);
    return {
      declaration,
      form,
      supertypes,
      fields,
      localName,
      declared: closure.declared.has(declaration.name),
      substitute: isSubstitutable(declaration) && supertypes.slice(1).some(({ name }) => closure.declared.has(name)),
      subtypes: subtypes.map(({ name }) => name),
      fieldsName,
    };
  });
}

/** `Order_Item` for the nested class `Order.Item`. */
function baseName({ name, outer }: JavaClass): string {
  const simple = withoutPackage(name);
  return declarationName(outer === undefined ? simple : simple.replaceAll("$", "_"));
}

function named<T extends { readonly declaration: JavaClass }>(
  items: readonly T[],
  taken: Set<string>,
  wish: (item: T) => string,
  chosen: ReadonlyMap<string, string> = new Map(),
  suffixes = [""],
): (T & { localName: string })[] {
  const others = items.filter(({ declaration }) => !chosen.has(declaration.name));
  const claims = others.map((item) => ({
    package: packageOf(item.declaration.name),
    names: suffixes.map((suffix) => wish(item) + suffix),
  }));
  const prefixes = claimNames(claims, taken);
  const names = new Map(others.map((item, position) => [item, prefixes[position] + wish(item)]));
  return items.map((item) => ({
    localName: names.get(item) ?? (chosen.get(item.declaration.name) as string),
    ...item,
  }));
}
