/** The data that generated code hands to the runtime, in the notation of its `core/schema/spec.ts`. */
import { type Api, type ApiClass, type ApiMethod, type ApiService, isAbstract, type Slot } from "../../model/api.js";
import { constraintsOf, isNullable } from "../../model/constraints.js";
import { extraParameters } from "../../model/exception-constructor.js";
import { javaRoutes } from "../../model/http/java-routes.js";
import { type JsonField, jsonField } from "../../model/http/json-field.js";
import { type Bindings, bind, erasureOf, type JavaType, substitute } from "../../model/java-type.js";
import { PRIMITIVES } from "../../model/jdk-types.js";
import { containerAmong } from "../../model/type-form.js";
import { Code, type Literal } from "../literal.js";

const JAVA_LANG = "java.lang.";

export function classSpec(target: ApiClass, api: Api): Literal {
  const { declaration, form, supertypes, localName } = target;
  const variables = new Set(declaration.typeParameters.map(({ name }) => name));
  const write = (type: JavaType): string => notation(type, api, variables);
  const superclass = declaration.superclass && supertypes[1];
  const inherited = new Set(api.classes.get(superclass?.name ?? "")?.supertypes.map(({ name }) => name));
  // The runtime needs those interfaces that a slot may be declared as, and the one that makes a class a container.
  const interfaces = supertypes
    .slice(superclass ? 2 : 1)
    .filter((type) => (api.classes.has(type.name) || type === containerAmong(supertypes)) && !inherited.has(type.name));
  if (form === "enum") {
    return { enum: declaration.enumConstants.map(({ name }) => name), implements: unlessEmpty(interfaces.map(write)) };
  }
  const own = bind(declaration.typeParameters, supertypes[0]?.args);
  return {
    typeParameters: unlessEmpty(
      declaration.typeParameters.map(({ name, bounds: [bound] }) =>
        bound === undefined ? name : `${name} extends ${write(substitute(bound, own))}`,
      ),
    ),
    extends: superclass && write(superclass),
    implements: unlessEmpty(interfaces.map(write)),
    abstract: isAbstract(declaration) || undefined,
    record: declaration.kind === "record" || undefined,
    exception: form === "exception" ? new Code(localName) : undefined,
    builtWith: form === "exception" ? extraParameters(target, api) : undefined,
    fields: slotsSpec(target.fields, (field) =>
      withInitial(
        slotSpec(field.type, write(field.type), javaName(field), undefined, jsonField(field.declaration, declaration)),
        field,
      ),
    ),
  };
}

export function methodSpec(service: ApiService, method: ApiMethod, api: Api): Literal {
  const { declaration, localName, returns } = method;
  const bounds: Bindings = bind(method.typeParameters);
  const spec = (slot: ApiMethod["returns"], name?: string): Literal => {
    const type = substitute(slot.type, bounds);
    const erased = slot.erased === erasureOf(type) ? undefined : shorten(slot.erased, api);
    return slotSpec(type, notation(type, api), name, erased);
  };
  return {
    name: localName === declaration.name ? undefined : declaration.name,
    params: slotsSpec(method.parameters, (parameter) => spec(parameter, javaName(parameter))),
    bridges: unlessEmpty(method.bridges.map((types) => types.map((type) => shorten(type, api)))),
    returns: returns.erased === "void" ? undefined : spec(returns),
    future: method.future || undefined,
    stream: method.stream,
    throws: unlessEmpty(method.throws),
    optional: !declaration.abstract || undefined,
    http: javaRoutes(service, method, api),
  };
}

function slotsSpec<T extends Slot>(slots: readonly T[], spec: (slot: T) => Literal): Literal | undefined {
  return slots.length === 0 ? undefined : Object.fromEntries(slots.map((slot) => [slot.localName, spec(slot)]));
}

function slotSpec(type: JavaType, text: string, name?: string, erased?: string, json?: JsonField): Literal {
  const constraints = unlessEmpty(constraintsOf(type));
  return (name ?? erased ?? constraints ?? json) === undefined ? text : { type: text, name, erased, constraints, json };
}

function withInitial(spec: Literal, { initial }: Slot): Literal {
  if (initial?.value === undefined) return spec;
  return { ...(typeof spec === "string" ? { type: spec } : (spec as object)), initial: initial.value };
}

function javaName({ declaration, localName }: Slot): string | undefined {
  return localName === declaration.name ? undefined : declaration.name;
}

function notation(type: JavaType, api: Api, variables?: ReadonlySet<string>): string {
  const suffix = isNullable(type) || PRIMITIVES.has(erasureOf(type)) ? "" : "!";
  if (type.kind === "wildcard") return `?${suffix}`;
  if (type.kind === "variable") return type.name + suffix;
  if (type.kind === "array") return `${notation(type.element, api, variables)}[]${suffix}`;
  const name = shorten(type.name, api, variables);
  if (type.args.length === 0) return name + suffix;
  return `${name}<${type.args.map((argument) => notation(argument, api, variables)).join(", ")}>${suffix}`;
}

function shorten(name: string, api: Api, variables?: ReadonlySet<string>): string {
  if (!name.startsWith(JAVA_LANG) || name.includes(".", JAVA_LANG.length)) return name;
  const short = name.slice(JAVA_LANG.length);
  return api.classes.has(short.replaceAll("[]", "")) || variables?.has(short) ? name : short;
}

function unlessEmpty<T>(items: readonly T[]): readonly T[] | undefined {
  return items.length === 0 ? undefined : items;
}
