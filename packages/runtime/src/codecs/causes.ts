/** The JDK's exceptions that are older than `Throwable.cause`, with the field in which each keeps its own. */
const CAUSE_FIELDS: readonly (readonly [classes: RegExp, field: string])[] = [
  [/^java\.lang\.reflect\.InvocationTargetException$/, "target"],
  [/^java\.lang\.reflect\.UndeclaredThrowableException$/, "undeclaredThrowable"],
  [/^java\.lang\.ClassNotFoundException$/, "ex"],
  [/^java\.(?:lang\.ExceptionInInitializerError|security\.PrivilegedActionException)$/, "exception"],
  [/^java\.(?:rmi\.|io\.WriteAbortedException$)/, "detail"],
  [/^javax\.naming\./, "rootException"],
  [/^(?:javax|jakarta)\.servlet\./, "rootCause"],
];

/** The field that `getCause` returns in place of `cause`, if the class has one. */
export function wrappedCauseField(className: string): string | undefined {
  return CAUSE_FIELDS.find(([classes]) => classes.test(className))?.[1];
}
