import type { Comment, Token } from "./lexer.js";

export interface AttachedComments {
  /** Belongs to the declaration that the previous token ends or opens. */
  readonly trailing: string | undefined;
  /** Belongs to the declaration that the next token starts. */
  readonly leading: string | undefined;
}

/** Shares out the comments between two tokens by protoc's rules, which `SourceCodeInfo` documents. */
export function attachComments(previous: Token | undefined, next: Token): AttachedComments {
  const groups = group(next.comments, previous);
  const touchesNext = (comments: Comment[]): boolean => next.line - (comments.at(-1)?.endLine ?? 0) <= 1;
  const first = groups[0];
  let trailing: Comment[] | undefined;
  if (previous && first?.[0]) {
    const gap = first[0].line - previous.line;
    const alone = groups.length === 1;
    const endsScope = next.kind === "end" || next.text === "}";
    // A comment squeezed between two tokens on a line is about neither.
    if (alone && gap === 0 && first[0].endLine === next.line && next.kind !== "end") groups.shift();
    else if (gap === 0 || (gap === 1 && (!alone || endsScope || !touchesNext(first)))) trailing = groups.shift();
  }
  const last = groups.at(-1);
  return {
    trailing: trailing?.map(content).join(""),
    leading: last && touchesNext(last) ? last.map(content).join("") : undefined,
  };
}

/** Line comments on adjacent lines form one group, except that one after a token stands alone. */
function group(comments: readonly Comment[], previous: Token | undefined): Comment[][] {
  const groups: Comment[][] = [];
  for (const [index, comment] of comments.entries()) {
    const before = comments[index - 1];
    const continues =
      before?.text.startsWith("//") &&
      comment.text.startsWith("//") &&
      comment.line === before.line + 1 &&
      !(index === 1 && before.line === previous?.line);
    if (continues) groups.at(-1)?.push(comment);
    else groups.push([comment]);
  }
  return groups;
}

function content({ text }: Comment): string {
  return text.startsWith("//") ? `${text.slice(2)}\n` : text.slice(2, -2).replace(/\n[ \t]*\*?/g, "\n");
}
