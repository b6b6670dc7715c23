// The page that `key export --paper` writes: one sheet of A4 or Letter, with nothing to fetch or run.

import encodeQR from "qr";
import { printable } from "../../../formats/base/text.ts";
import type { AnyPublicKey } from "../../keys/key.ts";

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";
/** The blank modules that a reader needs around a QR code. */
const QUIET_ZONE = 4;

// The sheet fits in A4's width and Letter's height. It has no fills, which printers leave out.
const STYLE = `
@page { margin: 14mm }
* { box-sizing: border-box; margin: 0; padding: 0 }
html { color-scheme: only light; background: #fff; color: #000 }
body { max-width: 180mm; margin: auto; font: 10pt/1.4 system-ui, Helvetica, Arial, sans-serif }
@media screen { body { margin: 12mm auto } }
code, .words, .digits { font-family: ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace }
h1 { margin-top: 2mm; font-size: 21pt; line-height: 1.1; letter-spacing: -.01em }
h2 { display: flex; justify-content: space-between; align-items: baseline; font-size: 11pt;
  margin: 6mm 0 2.5mm; padding-bottom: 1mm; border-bottom: .75pt solid }
h2 small { font-size: 8.5pt; font-weight: normal; color: #555 }
header { display: grid; grid-template-columns: minmax(0, 1fr) 70mm; gap: 4mm }
svg { display: block; width: 70mm; height: 70mm }
.caution { margin: 4mm 0; padding-left: 3mm; border-left: 3pt solid }
dl { display: grid; grid-template-columns: 23mm minmax(0, 1fr); gap: 1mm 0; align-items: baseline }
dt, .words span { color: #555 }
.name { overflow: hidden; white-space: nowrap; text-overflow: ellipsis }
.digits { max-width: 20ch }
.words { display: grid; grid-auto-flow: column; grid-auto-columns: 1fr; list-style: none;
  grid-template-rows: repeat(8, 11mm); align-items: center; font-size: 15pt; white-space: nowrap }
.words.long { grid-template-rows: repeat(16, 6.2mm); font-size: 10.5pt }
.words span { display: inline-block; width: 3ch; text-align: right; font-size: 75% }
.steps { padding-left: 6mm }
.steps li { margin-bottom: 1.5mm }
.steps code { display: block; margin: .5mm 0; font-weight: bold }
footer { margin-top: 3mm; font-size: 8.5pt; color: #555 }
`;

/** `backup` goes into the QR code, and is text that `key restore` takes. */
export function paperSheet(key: AnyPublicKey, words: readonly string[], backup: string): string {
  const { suite, fingerprint, validation } = key, short = fingerprint.slice(0, 16);
  const owner = [["Name", validation?.name], ["Address", validation?.email]]
    .map(([label, text]) => text ? `<dt>${label}<dd class="name"><bdi>${asText(text)}</bdi>` : "");
  // The guard against --force knows a sheet by its first two lines.
  return `<!doctype html>
<!-- pqseal paper backup: this file holds a secret key -->
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=720">
<meta name="google" content="notranslate">
<title>pqseal key ${short}</title>
<style>${STYLE}</style>
<body translate="no">
<header>
<div>
<h1>pqseal secret key</h1>
<p class="caution"><b>Keep this sheet locked away.</b> The words and the QR code are each the whole
key, with no passphrase. Whoever sees either can read your files and sign as you.</p>
<dl>
${owner.join("")}
<dt>Suite<dd>${suite}
<dt>Fingerprint<dd class="digits">${fingerprint.match(/.{1,4}/g)!.join(" ")}
</dl>
</div>
${qrCode(backup)}
</header>
<main>
<h2>The ${words.length} words <small>BIP-39 English, down each column</small></h2>
<ol class="words${words.length > 24 ? " long" : ""}">
${words.map((word, i) => `<li><span>${i + 1}.</span> ${word}</li>`).join("\n")}
</ol>
<h2>To restore the key</h2>
<ol class="steps">
<li>On a computer that you trust, install pqseal and run
<code>pqseal key restore --suite ${suite} --fingerprint ${short}</code>
<li>Type the words in the order of their numbers, or paste the text of the QR code. The first four
letters of each word are enough.
<li>On an empty line press Ctrl-D (on Windows, Ctrl-Z and Enter), and choose a new passphrase.
</ol>
</main>
<footer>Try these steps once from the printed sheet, then delete the file that it was printed from.</footer>
</body>
</html>
`;
}

function qrCode(text: string): string {
  const rows = encodeQR(text, "raw", { ecc: "medium", border: QUIET_ZONE });
  // One path, since a viewer may leave hairlines between separate squares.
  const path = rows.flatMap((row, y) =>
    [...row.map(Number).join("").matchAll(/1+/g)]
      .map(({ index, 0: { length } }) => `M${index} ${y}h${length}v1h-${length}z`)
  ).join("");
  return `<svg role="img" aria-label="The key as a QR code" viewBox="0 0 ${rows.length} ${rows.length}"
shape-rendering="crispEdges"><rect width="100%" height="100%" fill="#fff"/><path d="${path}"/></svg>`;
}

function asText(text: string): string {
  return printable(text).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}
