/** Applies what a package, a class or an option says about null to each type that it covers. */
import { type Annotation, annotationName } from "./annotation.js";
import { allowsNull, NOT_NULL_BY_DEFAULT } from "./constraints.js";
import type { ClassLibrary, Declaration, JavaClass, JavaMethod } from "./java-class.js";
import { annotate, type JavaType, type TypeParameter } from "./java-type.js";
import { COLLECTIONS, FUTURES, HTTP_RESULTS, MAPS, STREAM_OBSERVER } from "./jdk-types.js";

export interface NullDefaults {
  /** The simple names of the annotations on a class's package, then on its module. Undefined to honour no default. */
  readonly around: ((declaration: JavaClass) => readonly string[]) | undefined;
  readonly nonNullElements: boolean;
}

interface Rules {
  /** JSpecify's default, which reaches into type arguments. */
  readonly marked: boolean;
  readonly elements: boolean;
  readonly variables: readonly TypeParameter[];
}

export function withNullDefaults(library: ClassLibrary, defaults: NullDefaults): ClassLibrary {
  const enclosing = (declaration: JavaClass | undefined): JavaClass[] =>
    declaration === undefined ? [] : [declaration, ...enclosing(library.get(declaration.outer ?? "")?.())];
  return new Map([...library].map(([name, load]) => [name, () => apply(enclosing(load()), defaults)]));
}

/** `classes` are the class itself, then those around it. */
function apply(classes: readonly JavaClass[], { around, nonNullElements: elements }: NullDefaults): JavaClass {
  const declaration = classes[0] as JavaClass;
  /** The nearest first. */
  const marksAt = (...inner: Declaration[]): string[] =>
    around
      ? [
          ...[...inner, ...classes].flatMap(({ annotations }) => annotations.map(annotationName)),
          ...around(declaration),
        ]
      : [];
  const rulesFor = (marks: readonly string[], own: readonly TypeParameter[] = []): Rules => ({
    marked: marks.find((mark) => mark === "NullMarked" || mark === "NullUnmarked") === "NullMarked",
    elements,
    variables: [...own, ...classes.flatMap(({ typeParameters }) => typeParameters)],
  });
  const method = (each: JavaMethod): JavaMethod => {
    const marks = marksAt(each);
    const rules = rulesFor(marks, each.typeParameters);
    const isApi = marks.includes("NonNullApi");
    const parameters = each.parameters.map((parameter) => ({
      ...parameter,
      type: slot(
        parameter.type,
        parameter.annotations,
        rules,
        isApi || marks.includes("ParametersAreNonnullByDefault"),
      ),
    }));
    return { ...each, parameters, returns: slot(each.returns, each.annotations, rules, isApi) };
  };
  const marks = marksAt();
  const rules = rulesFor(marks);
  return {
    ...declaration,
    superclass: declaration.superclass && inside(declaration.superclass, rules),
    // What an interface binds its parents' variables to becomes the parameters and results of its methods.
    interfaces: declaration.interfaces.map((type) => inside(type, rules, declaration.kind === "interface")),
    fields: declaration.fields.map((field) => ({
      ...field,
      type: slot(field.type, field.annotations, rules, marks.includes("NonNullFields")),
    })),
    methods: declaration.methods.map(method),
  };
}

function slot(type: JavaType, declared: readonly Annotation[], rules: Rules, isRequired: boolean): JavaType {
  // Whether `@Nullable` before an array is about it or about its elements differs by framework, so both may be null.
  if (type.kind === "array" && [...declared, ...(type.annotations ?? [])].some(allowsNull)) {
    return rules.marked ? type : inside(type, rules);
  }
  return mark(type, rules, isRequired);
}

function mark(type: JavaType, rules: Rules, isRequired: boolean): JavaType {
  if (type.kind === "wildcard") return type.bound ? { ...type, bound: mark(type.bound, rules, isRequired) } : type;
  const isNonNull = isRequired || (rules.marked && !(type.kind === "variable" && mayHoldNull(type.name, rules)));
  return annotate(inside(type, rules), isNonNull ? [NOT_NULL_BY_DEFAULT] : []);
}

/** The arguments of the API's own generic classes stay as they are: such a class says itself where null may stand. */
function inside(type: JavaType, rules: Rules, bindsSlots = false): JavaType {
  if (type.kind === "array") return { ...type, element: mark(type.element, rules, rules.elements) };
  if (type.kind === "wildcard" && type.bound) return { ...type, bound: inside(type.bound, rules) };
  if (type.kind !== "class" || type.args.length === 0) return type;
  const { name } = type;
  const isContainer = COLLECTIONS.has(name) || MAPS.has(name);
  const holdsSlots = bindsSlots || FUTURES.has(name) || HTTP_RESULTS.has(name) || name === STREAM_OBSERVER;
  const args = type.args.map((argument, index) => {
    if (MAPS.has(name) && index === 0) return argument;
    return isContainer || holdsSlots ? mark(argument, rules, isContainer && rules.elements) : inside(argument, rules);
  });
  return { ...type, args };
}

/** As in `<T extends @Nullable Object>`. */
function mayHoldNull(name: string, { variables }: Rules): boolean {
  const { bounds = [], boundAnnotations = [] } = variables.find((each) => each.name === name) ?? {};
  return (
    boundAnnotations.some(allowsNull) ||
    bounds.some((bound) => bound.kind === "variable" || bound.annotations?.some(allowsNull))
  );
}
