import type { Api, ApiClass, ApiMethod, ApiService, Slot } from "./api.js";
import { isNullable } from "./constraints.js";
import { bind, erasureOf, type JavaType, partsOfType, substitute, variablesOf } from "./java-type.js";
import { PRIMITIVES, STREAM_OBSERVER } from "./jdk-types.js";
import { allFieldsOf, containerAmong, formOf } from "./type-form.js";

/** What a caller that was built against `before` can no longer do with a provider of `after`, one line a change. */
export function javaBreakingChanges(before: Api, after: Api): string[] {
  const services = new Map(after.services.map((service) => [service.declaration.name, service]));
  const sent = sentClasses(before);
  const changed = (subject: string, old: JavaType, now: JavaType, isSent: boolean): string[] => {
    if (wireType(old, before) !== wireType(now, after)) return [`${subject}: was ${spell(old)}, is ${spell(now)}`];
    return isSent && isNullable(old) && !isNullable(now) ? [`${subject}: may no longer be null`] : [];
  };

  const serviceChanges = ({ declaration: { name }, methods }: ApiService): string[] => {
    const successor = services.get(name);
    if (successor === undefined) return [`${name}: the service is gone`];
    return methods.flatMap((old) => {
      const subject = `${name}.${signature(old)}`;
      const now = successor.methods.find((method) => signature(method) === signature(old) || bridgesTo(method, old));
      if (now === undefined) {
        const namesakes = successor.methods.filter(({ declaration }) => declaration.name === old.declaration.name);
        const hint = namesakes.length === 0 ? "" : `; there is ${namesakes.map(signature).join(", ")}`;
        return [`${subject}: the method is gone${hint}`];
      }
      const types = (method: ApiMethod, slot: Slot): JavaType => substitute(slot.type, bind(method.typeParameters));
      const parameters = old.parameters.flatMap((slot, position) =>
        changed(
          `${subject}, parameter ${slot.declaration.name}`,
          types(old, slot),
          types(now, now.parameters[position] ?? slot),
          true,
        ),
      );
      const ignoresResult = wireType(old.returns.type, before) === "void";
      const result = ignoresResult
        ? []
        : changed(`${subject}, result`, types(old, old.returns), types(now, now.returns), false);
      return [...parameters, ...result];
    });
  };

  const classChanges = (old: ApiClass): string[] => {
    // A class that is only ever a superclass shows in its heirs.
    if (!old.declared && !old.substitute && old.form !== "exception") return [];
    const { name } = old.declaration;
    const now = after.classes.get(name);
    // Any other class that is gone shows in the slots that had it.
    const hasHeirs = old.supertypes.slice(1).some((parent) => after.classes.get(parent.name)?.declared);
    if (now === undefined)
      return old.substitute && old.form !== "exception" && hasHeirs ? [`${name}: the subclass is gone`] : [];
    if (old.form !== now.form) return [`${name}: was ${old.form}, is ${now.form}`];
    const lost = old.supertypes.filter(
      (parent) => after.classes.get(parent.name)?.declared && !now.supertypes.some((each) => each.name === parent.name),
    );
    const constants = new Set(now.declaration.enumConstants.map((constant) => constant.name));
    const [oldContainer, container] = [containerAmong(old.supertypes), containerAmong(now.supertypes)];
    // With the old names for both, so that renaming a type variable changes nothing.
    const variables = variablesOf(old.declaration.typeParameters);
    const fieldsOf = (target: ApiClass, api: Api): Map<string, JavaType> =>
      new Map(allFieldsOf(target, variables, api.classes).map(({ declaration, type }) => [declaration.name, type]));
    const [oldFields, fields] = [fieldsOf(old, before), fieldsOf(now, after)];
    const isRequired = (type: JavaType): boolean => !isNullable(type) && !PRIMITIVES.has(erasureOf(type));
    return [
      ...lost.map((parent) => `${name}: is no longer a ${parent.name}`),
      ...(oldContainer && container ? changed(name, oldContainer, container, false) : []),
      ...old.declaration.enumConstants.flatMap((each) =>
        constants.has(each.name) ? [] : `${name}.${each.name}: the constant is gone`,
      ),
      ...[...oldFields].flatMap(([field, type]) => {
        const successor = fields.get(field);
        return successor
          ? changed(`${name}.${field}`, type, successor, sent.has(name))
          : `${name}.${field}: the field is gone`;
      }),
      ...[...fields].flatMap(([field, type]) =>
        sent.has(name) && !oldFields.has(field) && isRequired(type)
          ? `${name}.${field}: is new, and may not be null`
          : [],
      ),
    ];
  };
  return [...before.services.flatMap(serviceChanges), ...[...before.classes.values()].flatMap(classChanges)];
}

/** What a provider looks a method up by. */
function signature({ declaration, parameters, stream }: ApiMethod): string {
  const types = stream === "bidi" ? [] : parameters.map(({ erased }) => erased);
  const suffix = stream === "bidi" ? " with a stream of requests" : "";
  return `${declaration.name}(${[...types, ...(stream ? ["StreamObserver"] : [])].join(", ")})${suffix}`;
}

function bridgesTo({ declaration, bridges }: ApiMethod, old: ApiMethod): boolean {
  const types = [...old.parameters.map(({ erased }) => erased), ...(old.stream ? [STREAM_OBSERVER] : [])].join();
  return declaration.name === old.declaration.name && bridges.some((bridge) => bridge.join() === types);
}

/** Equal for types that travel alike: a primitive and its box, or two kinds of collection. */
function wireType(type: JavaType, api: Api): string {
  const form = formOf(type, api.classes);
  if (form.kind === "list") return `${wireType(form.element, api)}[]`;
  if (form.kind === "map") return `map<${wireType(form.key, api)}, ${wireType(form.value, api)}>`;
  if (form.kind === "variable") return form.name;
  const name = erasureOf(type);
  const unboxed = name
    .replace(/^java\.lang\./, "")
    .replace("Integer", "int")
    .replace("Character", "char")
    .toLowerCase();
  if (PRIMITIVES.has(unboxed)) return unboxed;
  return type.kind === "class" && type.args.length > 0
    ? `${name}<${type.args.map((each) => wireType(each, api))}>`
    : name;
}

function spell(type: JavaType): string {
  if (type.kind === "array") return `${spell(type.element)}[]`;
  if (type.kind !== "class") return type.kind === "variable" ? type.name : "?";
  return type.args.length === 0 ? type.name : `${type.name}<${type.args.map(spell).join(", ")}>`;
}

/** The classes that an argument can hold. */
function sentClasses({ services, classes }: Api): Set<string> {
  const namesIn = ({ type }: { type: JavaType }): string[] => partsOfType(type).map(erasureOf);
  const sent = new Set(
    services.flatMap(({ methods }) => methods.flatMap(({ parameters }) => parameters.flatMap(namesIn))),
  );
  for (const name of sent) {
    const target = classes.get(name);
    if (target === undefined) continue;
    const types = [
      ...allFieldsOf(target, [], classes),
      ...(containerAmong(target.supertypes)?.args ?? []).map((type) => ({ type })),
    ];
    for (const next of [...types.flatMap(namesIn), ...target.subtypes]) sent.add(next);
  }
  return sent;
}
