/** A frame of V8 or of the JVM, also after the escaped line break that a logger of single lines writes. */
const FRAME =
  /(?:^|\\n)(?:[ \t]|\\t)+at \S.*?(?::\d+\)?|\((?:<anonymous>|Native Method|Unknown Source)\))(?:$|\\n|"| \{)/m;

export function hasStackTrace(text: string): boolean {
  return FRAME.test(text);
}
