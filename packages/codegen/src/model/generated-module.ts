/** The names that one declaration exports. If `index.ts` has a clash, all of them get the same prefix there. */
export interface ExportGroup {
  /** The Java or protobuf package, which supplies the prefix. */
  readonly package: string;
  /** Names that have a value at run time, whether or not they are types too. */
  readonly values: readonly string[];
  readonly types: readonly string[];
}

/** One TypeScript file of the output. The run adds its header, and re-exports `exports` from `index.ts`. */
export interface GeneratedModule {
  /** Below the output folder, with forward slashes and the `.ts`. */
  readonly path: string;
  /** What it was generated from, for the header: a name that is the same on every machine. */
  readonly source: string;
  readonly code: string;
  readonly exports: readonly ExportGroup[];
}

export interface EmitContext {
  /** Where generated code imports the runtime from: `@dubbo-ts/runtime/codegen-v1` or `dubbo-ts/codegen-v1`. */
  readonly runtimeModule: string;
  /** Fills `templates/<template>.hbs`, or the user's file of that name. It escapes nothing. */
  render(template: string, data: object): string;
}
