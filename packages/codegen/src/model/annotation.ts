/** A `long` is a bigint, a `char` a string, and a `float` the number that its shortest decimal form stands for. */
export type Constant = string | number | bigint | boolean;

/** An enum constant is its simple name, as is a framework's constant in a source. A class literal is its binary name. */
export type AnnotationValue = Constant | Annotation | readonly AnnotationValue[];

export interface AnnotationValues {
  /** Only the attributes that are written out. A source may give a lone value where a class file has an array. */
  readonly values: ReadonlyMap<string, AnnotationValue>;
  /** The source text of each attribute that is left out of `values` because it needs a class that was not supplied. */
  readonly unresolved?: ReadonlyMap<string, string>;
}

export interface Annotation extends AnnotationValues {
  /** The binary name; the simple name if a source imports it on demand from a package that was not supplied. */
  readonly name: string;
}

/** `NotNull` for `jakarta.validation.constraints.NotNull`, and `Size.List` for a nested annotation. */
export function annotationName({ name }: Annotation): string {
  return name.slice(name.lastIndexOf(".") + 1).replaceAll("$", ".");
}

/** The values of an attribute, whether it was written as an array, as a lone value or not at all. */
export function attributeValues({ values }: Annotation, attribute: string): readonly AnnotationValue[] {
  return [values.get(attribute) ?? []].flat();
}
