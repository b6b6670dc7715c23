// Turns a command line in the manner of age or gpg, which has no command word, into ours.

/** The flags that choose what to do, and our command for each. The first that is present counts. */
const ACTIONS: readonly (readonly [flags: string, command: string])[] = [
  ["-d --decrypt", "decrypt"],
  ["--symmetric", "encrypt -p"],
  ["-e --encrypt", "encrypt"],
  ["--verify", "verify"],
  ["--clearsign --clear-sign", "sign --attached -a"],
  ["-b --detach-sign -s --sign", "sign"],
  ["--gen-key --generate-key --full-gen-key --full-generate-key --keygen", "key generate"],
  ["-K --list-secret-keys", "key list"],
  ["-k --list-keys", "recipient list"],
  ["--export", "key public"],
  ["--export-secret-keys --export-secret-key", "key export"],
  ["--import", "recipient add"],
  ["--gen-revoke --generate-revocation", "revocation new"],
  // To gpg this means a passphrase. Beside -d or -e it is more likely gzip's.
  ["-c", "encrypt -p"],
];
/** With one of these and no action, age encrypts. */
const READERS = /^(-[rRp]$|--(recipient|recipients-file|passphrase)(=|$))/;
/** Only these flags are repeated, so that the hint never shows a passphrase given with another. */
const WITH_VALUE = /^(-[rRiou]|--(recipient|recipients-file|identity|output|local-user))$/;
const BARE = /^(-[apcf]|--(armor|force|stdout))$/;

/** The pqseal command line that `typed` seems to mean, if it is one of those tools'. */
export function translateHabit(typed: readonly string[]): string | undefined {
  if (!typed[0]?.startsWith("-")) return undefined;
  const words = typed.flatMap(separated);
  const action = ACTIONS.find(([flags]) => flags.split(" ").some((flag) => words.includes(flag)));
  if (!action && !words.some((word) => READERS.test(word))) return undefined;
  const [flags, command] = action ?? ["", "encrypt"];
  const line = command.split(" "), operands: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const word = words[at];
    if (flags.split(" ").includes(word)) continue;
    if (WITH_VALUE.test(word)) {
      line.push(word.replace(/^(-u|--local-user)$/, "-i"), ...words.slice(at + 1, ++at + 1));
    } else if (BARE.test(word)) line.push(word);
    else if (word === "-s" || word === "--sign") line.push("--sign");
    else if (word === "--passphrase" || word === "--pass") {
      // The next word is the passphrase to gpg but a file to age, so the hint never repeats it.
      if (line[0] === "encrypt" && !line.includes("-p")) line.push("-p");
      if (
        words[at + 1]?.startsWith("-") === false && ++at === words.length - 1 &&
        operands.length === 0
      ) {
        operands.push("FILE");
      }
    } else if (/^(-k|-pass|--password|--pw)$/.test(word)) at++;
    else if (word === "-" || !word.startsWith("-")) operands.push(word);
  }
  // gpg takes the signature first, and then the data.
  if (command === "verify" && operands.length === 2) line.push("--sig", operands.shift()!);
  return ["pqseal", ...line, ...operands].map(quoted).join(" ");
}

/** `-sea` and `--output=x` as one word for each flag and value. */
function separated(word: string): string[] {
  if (/^-[a-zA-Z]{2,5}$/.test(word)) return [...word.slice(1)].map((letter) => `-${letter}`);
  const [, flag, value] = /^(--[\w-]+)=(.*)$/s.exec(word) ?? [];
  return flag && WITH_VALUE.test(flag) ? [flag, value] : [word];
}

function quoted(word: string): string {
  if (/AGE-SECRET-KEY-|-----BEGIN /i.test(word)) return "KEY";
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}
