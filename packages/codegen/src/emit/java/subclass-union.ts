import { type Api, type ApiClass, isAbstract } from "../../model/api.js";
import { stringLiteral } from "../syntax.js";
import { angled, type TypePrinter } from "./type-printer.js";

/** `$class` may be left out only where the class is the declared one. */
export function classProperty({ declaration }: ApiClass, optional: boolean): { name: string; type: string } {
  return { name: optional ? "$class?" : "$class", type: stringLiteral(declaration.name) };
}

/** The concrete classes that a value of `base` may be, told apart by `$class`. */
export function unionMembers(base: ApiClass, classes: Api["classes"], printer: TypePrinter): string[] {
  const variables = base.declaration.typeParameters.map(({ name }) => printer.variable(name));
  const baseFields = base.fieldsName === undefined ? [] : [base.fieldsName + angled(variables)];
  const members = [base, ...base.subtypes.flatMap((name) => classes.get(name) ?? [])]
    .filter(({ declaration, form }) => !isAbstract(declaration) && form !== "container")
    .map((member) => {
      const { name, type } = classProperty(member, member === base && base.declared);
      if (member.form === "enum") return [`{ ${name}: ${type}; $: ${member.localName} }`];
      const inherited = member.supertypes.find((each) => each.name === base.declaration.name)?.args ?? [];
      const passedOn = inherited.map((argument) => (argument.kind === "variable" ? argument.name : undefined));
      const args = member.declaration.typeParameters.map((each) => variables[passedOn.indexOf(each.name)] ?? "unknown");
      const isTagged = member.form === "exception" || (member.fieldsName === undefined && !member.declared);
      return [
        (member.fieldsName ?? member.localName) + angled(args),
        ...(isTagged ? [] : [`{ ${name}: ${type} }`]),
        // A subclass that fixes a type argument belongs only to the unions that agree with it.
        ...(variables.some((_, position) => passedOn[position] === undefined) ? baseFields : []),
      ];
    });
  if (members.length === 0) members.push([...baseFields, "{ $class: string; [field: string]: unknown }"]);
  return members.map((parts) =>
    parts.length > 1 && members.length > 1 ? `(${parts.join(" & ")})` : parts.join(" & "),
  );
}
