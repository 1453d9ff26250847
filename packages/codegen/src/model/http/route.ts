/** Routes in the notation of the runtime's `core/http-route.ts`. What is undefined is left out of generated code. */

export type Binding = {
  readonly from:
    | "auto"
    | "path"
    | "matrix"
    | "param"
    | "form"
    | "header"
    | "cookie"
    | "part"
    | "body"
    | "bean"
    | "none";
  readonly name?: string | undefined;
  readonly required?: true | undefined;
  readonly default?: string | undefined;
  readonly fields?: Readonly<Record<string, Binding>> | undefined;
};

export type Cors = Readonly<Record<string, readonly string[] | boolean | number | undefined>>;

export type Route = {
  readonly path?: string | undefined;
  readonly methods?: readonly string[] | undefined;
  readonly params?: readonly string[] | undefined;
  readonly headers?: readonly string[] | undefined;
  readonly consumes?: readonly string[] | undefined;
  readonly produces?: readonly string[] | undefined;
  readonly args?: Readonly<Record<string, Binding>> | undefined;
  readonly body?: string | undefined;
  readonly responseBody?: string | undefined;
  readonly status?: number | undefined;
  readonly cors?: Cors | undefined;
  readonly implicit?: true | undefined;
};
