// Patterns for paths inside a folder, much as in a .gitignore file.

const TOKEN = /\*\*\/|\*\*|\*|\?|\[[!^]?\]?[^\]/]*\]|\\.|./gsu;
const WILDCARDS: Readonly<Record<string, string>> = {
  "**/": "(?:.*/)?",
  "**": ".*",
  "*": "[^/]*",
  "?": "[^/]",
};

export interface Glob {
  readonly text: string;
  /** Whether it is a path from the top of the folder, as opposed to a name at any depth. */
  readonly anchored: boolean;
  matches(path: string, isFolder: boolean): boolean;
}

export function compileGlob(text: string): Glob {
  const slashed = Deno.build.os === "windows" ? text.replaceAll("\\", "/") : text;
  const body = slashed.normalize().replace(/\/+$/, ""), anchored = body.includes("/");
  const source = body.replace(/^\.?\/+/, "").replace(TOKEN, translate);
  let pattern: RegExp;
  try {
    pattern = new RegExp(`${anchored ? "^" : "(?:^|/)"}${source}$`, "su");
  } catch {
    throw new SyntaxError(`the pattern ${text} has a range that runs backwards`);
  }
  const foldersOnly = slashed.endsWith("/");
  return {
    text,
    anchored,
    matches: (path, isFolder) => (isFolder || !foldersOnly) && pattern.test(path.normalize()),
  };
}

function translate(token: string): string {
  if (token in WILDCARDS) return WILDCARDS[token];
  const [, not, members] = /^\[([!^]?)(.+)\]$/s.exec(token) ?? [];
  if (members) return `(?!/)[${not && "^"}${members.replace(/[\\[\]^]/g, "\\$&")}]`;
  return token.replace(/^\\(?=.)/s, "").replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}
